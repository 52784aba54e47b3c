from datetime import date
from pathlib import Path

from norms.sets import Origin
from norms.storage import builtin_norms, read_norms
from reports.pdf.norms_report import norms_report
from tests.reports.reading import pages

VERSION_1 = Path(__file__).parents[1] / "released" / "version_1"


def test_a_set_alone_has_the_lab_the_period_its_caveat_and_the_approval_on_page_1():
    origin = Origin(kind="cohort", people=40, period=(date(2025, 1, 9), date(2025, 11, 3)))
    first = pages(norms_report(builtin_norms().model_copy(update={"origin": origin}), "en", lab="Lab <2>"))[0]
    wanted = ["Lab <2>", "2025-01-09 to 2025-11-03", "rest on 40 people", "Approved for use", "Prepared by", "37.6"]
    assert [part for part in wanted if part not in first] == []


def test_the_built_in_set_shows_the_papers_shares():
    assert "Emotional arousal 21 % 44 % 50 %" in " ".join(pages(norms_report(builtin_norms(), "en")))


def test_a_set_of_version_1_prints_without_what_it_lacks():
    whole = " ".join(pages(norms_report(read_norms(VERSION_1 / "norms.json"), "en")))
    assert "Approval" in whole
    assert "Screenings from" not in whole and "Emotional arousal" not in whole
