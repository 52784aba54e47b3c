"""Whatever the order of filing and correcting, a report is true to the other records and to its conclusion."""

import shutil
import sqlite3
from contextlib import closing
from datetime import date, datetime, time
from io import BytesIO

import pytest
from pypdf import PdfReader

from fscreen import Edit, Person, UserError
from fscreen.lab import filing
from tests.released.test_version_2 import SAMPLES
from tests.screening.archive.test_slips import DECEMBER, JUNE, WORDS, edit, printed, swapped

pytestmark = pytest.mark.slow


def now(lab, filed):
    return lab.result(lab.versions(filed.screening)[-1].key)


def earlier(lab, filed):
    return [found.date for found in now(lab, filed).earlier]


def warnings(lab, filed):
    return [warning.key for warning in now(lab, filed).warnings]


def pages(pdf):
    return [page.extract_text() for page in PdfReader(BytesIO(pdf)).pages]


def test_a_screening_moved_to_a_later_day_does_not_list_itself(lab, visit):
    filed = lab.screen(visit(day=JUNE))
    assert lab.correct(filed.screening, date=DECEMBER).assessed.earlier == []


def test_a_screening_filed_late_reaches_the_later_reports_and_no_other(lab, visit):
    march, december = lab.screen(visit()), lab.screen(visit(seed=1, day=DECEMBER))
    lab.set_name("Renamed Meanwhile")
    lab.screen(visit(seed=2, day=JUNE))
    assert earlier(lab, december) == [march.assessed.date, JUNE]
    assert [len(lab.versions(filed.screening)) for filed in (march, december)] == [1, 2]


def test_edited_beats_reach_the_later_report_and_a_conclusion_changes_nothing_else(lab, visit):
    june, december = lab.screen(visit(day=JUNE)), lab.screen(visit(seed=1, day=DECEMBER))
    lab.edit_beats(june.screening, "pre", [Edit(kind="exclude", time_s=5, to_s=295)])
    read = now(lab, december)
    assert read.earlier[0].stages["pre"].state is None
    lab.conclude(june.screening, WORDS)
    signed = lab.conclude(december.screening, WORDS).assessed
    assert signed == read.model_copy(update={"conclusion": WORDS, "revision": read.revision + 1})


def test_a_pacemaker_mark_gives_each_screening_one_version(lab, visit):
    filed = [lab.screen(visit(seed=seed, day=day)) for seed, day in enumerate((JUNE, DECEMBER))]
    edit(lab, "17", pacemaker=True)
    assert [len(lab.versions(found.screening)) for found in filed] == [2, 2]


@pytest.mark.parametrize(
    "undo",
    [lambda lab, key, files: lab.correct(key, inputs=files), lambda lab, key, files: lab.erase("18")],
    ids=["other files", "erased"],
)
def test_a_recording_under_two_people_is_flagged_in_both_reports_while_it_is(lab, visit, undo):
    first, second = lab.screen(visit()), lab.screen(visit("18"))
    assert warnings(lab, first) == warnings(lab, second) == ["archive.filed_elsewhere"]
    undo(lab, second.screening, visit(seed=1).inputs)
    assert warnings(lab, first) == []


def test_two_screenings_of_one_day_follow_their_times(lab, visit):
    def file_at(hour):
        given = visit(seed=hour)
        assessed, norms = lab.assess(given)
        return filing.file_screening(lab.archive, given, assessed.model_copy(update={"time": time(hour)}), norms)

    evening, morning = file_at(18), file_at(8)
    assert (len(earlier(lab, evening)), earlier(lab, morning)) == (1, [])
    assert [found.screening for found in lab.history("17")] == lab.select()[::-1] == [2, 1]


def test_a_date_put_right_brings_back_the_recordings_time(lab, visit):
    given = visit(day=DECEMBER)
    assessed, norms = lab.assess(given)
    rest = assessed.stages["supine"]
    source = rest.source.model_copy(update={"started_at": datetime.combine(JUNE, time(9))})
    stages = assessed.stages | {"supine": rest.model_copy(update={"source": source})}
    filed = filing.file_screening(lab.archive, given, assessed.model_copy(update={"stages": stages}), norms)
    assert lab.correct(filed.screening, date=JUNE).assessed.time == time(9)


@pytest.mark.parametrize(
    "change",
    [
        lambda lab, visit: lab.correct(1, inputs=visit(seed=1).inputs),
        lambda lab, visit: lab.edit_beats(1, "pre", [Edit(kind="exclude", time_s=100, to_s=105)]),
        lambda lab, visit: edit(lab, "17", sex="f", birth_date=date(1970, 1, 1)),
        lambda lab, visit: lab.screen(visit(seed=1, day=JUNE)),
        lambda lab, visit: lab.screen(visit("18")),
    ],
    ids=["files", "beats", "sex and age", "history", "shared recording"],
)
def test_a_conclusion_and_its_specialist_wait_after_a_change_that_leaves_the_classes(lab, visit, change):
    signed = lab.conclude(lab.screen(visit(day=DECEMBER)).screening, WORDS, specialist="Dr Simulated")
    change(lab, visit)
    shown = now(lab, signed)
    assert [stage.state for stage in shown.stages.values()] == ["FS1", "FS4", "FS3"]
    assert (shown.conclusion, shown.specialist, lab.withheld_conclusion(1)) == (None, None, WORDS)
    with pytest.raises(UserError, match="has changed since"):
        lab.conclude(1, WORDS, seen=signed.result)


def test_a_conclusion_is_printed_again_once_the_change_is_undone(lab, visit):
    given = visit()
    signed = lab.conclude(lab.screen(given).screening, WORDS, specialist="Dr Simulated")
    assert lab.correct(signed.screening, inputs=swapped(given.inputs)).assessed.conclusion is None
    again = lab.correct(signed.screening, inputs=given.inputs).assessed
    assert (again.conclusion, again.specialist) == (WORDS, "Dr Simulated")


def test_erasing_the_former_person_takes_the_conclusion_about_them_and_its_specialist(lab, visit):
    signed = lab.conclude(lab.screen(visit()).screening, WORDS, specialist="Dr Simulated")
    lab.correct(signed.screening, person=lab.add_person(Person(id="18")))
    lab.erase("17")
    assert (lab.withheld_conclusion(1), now(lab, signed).specialist, lab.journal()[0].state) == (None, None, "awaiting")


def test_a_stale_copy_in_an_archive_of_version_2_is_brought_up_to_date(lab):
    lab.archive.folder.mkdir()
    with closing(sqlite3.connect(shutil.copyfile(SAMPLES / "archive.sqlite", lab.archive.file))) as db, db:
        db.execute("UPDATE parts SET fingerprint = (SELECT min(fingerprint) FROM parts) WHERE part = 'supine'")
    assert "archive.filed_twice" in [warning.key for warning in lab.current(1).summary.warnings]
    assert lab.withheld_conclusion(1) == "Simulated."


@pytest.mark.parametrize(("lang", "mark"), [("en", "SUPERSEDED by version 2 of"), ("ru", "Заменён версией 2 от")])
@pytest.mark.parametrize("standard", [False, True])
def test_an_older_version_that_was_never_printed_is_marked_on_every_page(lab, visit, lang, mark, standard):
    old = lab.screen(visit())
    lab.conclude(old.screening, WORDS)
    for _ in range(2):
        assert {mark in page for page in pages(lab.report(old.result, lang=lang, standard=standard))} == {True}


def test_a_stored_print_keeps_its_bytes_and_takes_the_mark_when_asked(lab, visit):
    old = lab.screen(visit())
    on_paper = lab.report(old.result, mark_superseded=True)
    lab.conclude(old.screening, WORDS)
    for plain, marked in zip(pages(on_paper), pages(lab.report(old.result, mark_superseded=True)), strict=True):
        assert ("SUPERSEDED" in plain, "SUPERSEDED" in marked, plain.strip() in marked) == (False, True, True)
    assert lab.report(old.result) == on_paper
    assert "SUPERSEDED" not in printed(lab, old.screening)
