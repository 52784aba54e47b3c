"""Archive version 3: a conclusion is bound to a result."""

from datetime import date
from pathlib import Path

import pytest

import fscreen


@pytest.fixture
def released_archive():
    """One simulated person, two concluded screenings. The later one was given a group after its conclusion."""
    return Path(__file__).with_name("version_3") / "archive.sqlite"


def test_the_archive_opens_with_its_journal_conclusions_and_log(lab):
    assert [(row.screening, row.state) for row in lab.journal()] == [(2, "attention"), (1, "concluded")]
    assert (lab.current(1).summary.conclusion, lab.withheld_conclusion(2)) == ("Simulated.", "Withheld.")
    assert [found.date for found in lab.result(lab.current(2).key).earlier] == [date(2026, 3, 2)]
    assert all(fscreen.render(change.message, "ru") for change in lab.changes())


def test_a_conclusion_still_knows_the_result_that_it_was_written_for(lab):
    assert lab.correct(2, group="").assessed.conclusion == "Withheld."
