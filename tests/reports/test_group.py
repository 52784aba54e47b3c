from datetime import date
from io import BytesIO

import pytest
from pypdf import PdfReader

from norms.messages import say
from reports.pdf.bundle import bundle
from reports.pdf.group import group_report
from reports.pdf.person import person_report
from reports.wording import LANGUAGES, text
from screening.results import Person
from screening.roster import Failure
from tests.reports.reading import pages, with_stages

pytestmark = pytest.mark.slow


def of(screening, name, day=2, **fields):
    return screening.model_copy(update={"person": Person(id=name[0], name=name), "date": date(2026, 3, day), **fields})


def test_who_needs_attention_is_named_with_the_reason_and_nobody_else(screening):
    short = with_stages(screening, pre={"warnings": [say("assess.short_stage", minutes=0.7, usual=10)]})
    unclassed = with_stages(screening, post={"state": None, "reason": say("assess.not_recorded")})
    optical = with_stages(screening, pre={"warnings": [say("assess.optical")]})
    group = [
        of(screening, "Anna", group="Spring"),
        of(short, "Boris", 3),
        of(unclassed, "Clara"),
        of(optical, "Dina", 9),
    ]
    whole = " ".join(pages(group_report(group, [], "en")))
    attention = whole[whole.index("Need attention: 2 of 4") : whole.index("Classes by stage")]
    assert [name in attention for name in ("Anna", "Boris", "Clara", "Dina")] == [False, True, True, False]
    assert all(part in attention for part in ("Before the test", "0.7 min", "was not recorded", "2026-03-03"))
    assert all(part in whole for part in ("2026-03-02 – 2026-03-09", "Head of the lab", "Signature", "usually 38 %"))


@pytest.mark.parametrize("lang", LANGUAGES)
def test_a_long_group_loses_nobody_and_a_failure_quotes_no_flag(screening, lang):
    group = [of(screening, f"Person{number}x") for number in range(150)]
    failure = Failure("p9", say("assess.implausible", median=0.8, low=300, high=2000))
    whole = " ".join(pages(group_report(group, [failure], lang)))
    assert all(whole.count(f"Person{number}x") == 1 for number in range(150))
    assert text("group.nobody", lang) in whole
    assert "300–2000" in whole and "--" not in whole


def test_a_bundle_holds_each_report_as_it_is_starting_on_a_sheet_of_its_own(screening):
    reports = [
        person_report(of(screening, name), "en", standard=name == "Boris") for name in ("Anna", "Boris", "Clara")
    ]
    joined = bundle(iter(reports), "en")
    anna, boris, clara = map(pages, reports)
    assert pages(joined) == [*anna, *boris, text("report.blank_page", "en"), *clara]
    reader = PdfReader(BytesIO(joined))
    marks = {item.title.split()[0]: reader.get_destination_page_number(item) for item in reader.outline}
    assert marks == {"Anna": 0, "Boris": 2, "Clara": 6}
    assert len(joined) < 0.8 * sum(map(len, reports))


def test_a_person_counts_once_by_their_latest_screening(screening):
    later = with_stages(screening, supine={"state": "FS8"})
    group = [of(screening, "Anna", 2), of(later, "Anna", 9), of(screening, "Anna", 3), of(later, "Boris")]
    whole = " ".join(" ".join(pages(group_report(group, [], "en"))).split())
    assert "2 people · 4 screenings" in whole and "by their latest screening" in whole
    assert whole.count("2 (100 %)") == 3 and "(50 %)" not in whole
    assert "Anna * 2026-03-02" in whole and "Anna * 2026-03-03" in whole and "Anna 2026-03-09" in whole


def test_a_group_keeps_its_name_whatever_the_letter_case(screening):
    group = [of(screening, "Anna", group="SPRING"), *(of(screening, name, group="Spring") for name in ("Bo", "Cy"))]
    assert "Spring" in pages(group_report(group, [], "en"))[0]
    assert "Spring" not in pages(group_report([*group, of(screening, "Di", group="May")], [], "en"))[0]
