import subprocess
import sys
from datetime import date, time
from io import BytesIO

import numpy as np
import pytest
from pypdf import PdfReader

from norms.messages import say
from norms.sets import NormsSummary
from reports.pdf.person import person_report
from reports.pdf.sections.earlier_page import trend_values
from reports.pdf.sections.notes import notes
from reports.pdf.sections.scales import position
from reports.wording import LANGUAGES, text
from screening.recording import Source
from screening.results import EarlierScreening, EarlierStage, Fault, Person, Quality, Screening, Tachogram, WindowSeries
from tests.reports.reading import pages, plain, stage, with_stages
from tests.simulated import simulated_screening

pytestmark = pytest.mark.slow


def report(screening, lang="en", **fields):
    return pages(person_report(screening.model_copy(update=fields), lang))


def short_window(length):
    return say("assess.short_window_linked", length=length, base=256)


@pytest.mark.parametrize(
    ("lang", "expected"),
    [
        ("en", ["FS1 firm Normal", "FS4 firm", "FS3 firm", "2026-03-02", "norms are provisional", "Signature"]),
        ("ru", ["ФС1 надёжно Норма", "02.03.2026", "Нормы предварительные", "порог 37,6", "Подпись"]),
    ],
)
def test_the_finding_is_one_page_and_the_evidence_another(screening, lang, expected):
    finding, evidence = report(screening, lang, person=Person(name="Ґанна Їжак-Ёлкина <b>"), lab="R&D <lab>")
    assert [part for part in [*expected, "Ґанна Їжак-Ёлкина <b>", "R&D <lab>"] if part not in finding] == []
    assert all(index in evidence for index in ("RMSSD", "NRib", "LF/HF", "RR(n+1)"))


def test_real_data_on_a_labs_own_norms_is_called_neither_simulated_nor_provisional(screening):
    whole = " ".join(report(screening, simulated=False, norms=NormsSummary(name="lab-2026", provisional=False)))
    assert whole.count("lab-2026") == 2
    assert "SIMULATED" not in whole
    assert "provisional" not in whole


def test_all_is_vector_and_every_font_is_embedded(screening):
    for page in PdfReader(BytesIO(person_report(screening, "ru"))).pages:
        assert not page.images
        assert all("/FontFile2" in font["/FontDescriptor"] for font in page["/Resources"]["/Font"].values())


def test_a_stored_screening_gives_the_same_bytes_in_another_process_without_heavy_imports(screening):
    script = (
        "import sys; from reports.pdf.person import person_report; from screening.results import Screening;"
        "sys.stdout.buffer.write(person_report(Screening.model_validate_json(sys.stdin.buffer.read()), 'ru'));"
        "assert not {'scipy', 'pandas', 'sklearn', 'matplotlib'} & set(sys.modules)"
    )
    stored = screening.model_dump_json().encode()
    done = subprocess.run([sys.executable, "-c", script], input=stored, capture_output=True, check=True)
    assert done.stdout == person_report(screening, "ru") == person_report(Screening.model_validate_json(stored), "ru")


def test_a_borderline_class_shows_its_neighbour(screening):
    finding = report(with_stages(screening, pre=stage(b1=0.72)))[0]
    assert "FS3 borderline Emotional arousal The share of slow waves" in finding
    assert "b1 is near its cut: the class may also be FS1" in finding


def test_a_value_is_drawn_on_its_own_side_of_a_cut_that_lies_inside_a_band():
    estimate = stage(sdnn=50).factors["sdnn"]
    cut = estimate.placed.model_copy(update={"value": 51, "percentile": 50})
    estimate = estimate.model_copy(update={"cut": cut.value, "cut_percentile": cut.percentile})
    assert estimate.placed.percentile > 50
    assert position(estimate.placed, estimate) <= position(cut, estimate)


def test_faults_gaps_and_edits_are_counted_by_kind_and_explained_on_the_tachogram(screening):
    quality = Quality(intervals=500, corrected=5, counts={"missed": 3, "premature": 1}, gaps=2, gap_s=14, edits=4)
    quality = quality.model_copy(update={"coverage": 1, "duration_s": 600})
    marks = {"faults": [Fault(end_s=30, rr_ms=1800, label="missed")], "gaps": [(100, 107), (200, 207)]}
    tachogram = screening.stages["pre"].tachogram.model_copy(update=marks)
    finding, evidence = report(with_stages(screening, pre={"quality": quality, "tachogram": tachogram}))
    assert "corrected 1.0 % · gaps: 14 s · manual edits: 4" in finding
    assert "5 (1.0 %)" in evidence
    assert "missed beats: 3; premature beats: 1; gaps: 2 (14 s); manual edits: 4" in evidence
    assert "gaps missed beats" in evidence
    assert "extra beats" not in evidence


def test_one_file_for_three_stages_has_its_ranges_its_reading_and_one_checksum(screening):
    source = Source(file="C:\\Лаб\\a.edf", sha256="ab" * 32, format="EDF", channel="ECG II", unit="mV", rate_hz=250)
    stages = {
        name: {"source": source, "from_s": 600 * n, "to_s": 600 * n + 600} for n, name in enumerate(screening.stages)
    }
    whole = " ".join(report(with_stages(screening, **stages)))
    assert whole.count("ab" * 32) == 1
    assert all(part in whole for part in ("a.edf", "EDF", "ECG II", "mV", "250 Hz", "Before the test, 600–1200 s"))


def test_a_warning_is_said_once_with_its_stages_and_their_numbers(screening):
    optical = say("assess.optical")
    warned = with_stages(
        screening,
        supine={"warnings": [optical]},
        pre={"warnings": [optical, short_window(128)]},
        post={"warnings": [optical, short_window(64)]},
    )
    _, everywhere, windows = notes(warned, "en")
    assert (everywhere.lead, windows.lead) == ("All stages.", "Before the test, after the test.")
    assert "128 / 64 intervals" in plain(windows.text)


def test_the_warnings_on_one_stage_stand_under_its_name_once(screening):
    _, both = notes(with_stages(screening, post={"warnings": [say("assess.optical"), short_window(64)]}), "en")
    assert both.lead == "After the test."
    assert "optical" in both.text and "64 intervals" in plain(both.text)


def test_a_warning_on_breathing_stands_right_under_the_classes(screening):
    warnings = [say("assess.optical"), say("coupling.slow_breathing", rate=6.0)]
    finding = report(with_stages(screening, pre={"warnings": warnings}))[0]
    assert finding.index("FS3 firm") < finding.index("6.0 a minute") < finding.index("Band") < finding.index("optical")


@pytest.mark.parametrize("lang", LANGUAGES)
def test_a_page_with_all_the_usual_warnings_is_still_one_page(screening, lang):
    changed = say("assess.correction_changed", before="FS1", after="FS8")
    usual = [say("assess.optical"), say("assess.short_stage", minutes=2.5, usual=10), short_window(64), changed]
    quality = Quality(
        intervals=200, corrected=5, counts={"missed": 3, "extra": 1}, gaps=1, gap_s=14, duration_s=150, coverage=0.9
    )
    doubtful = stage(sdnn=36, b1=0.68, mean_nn=745).model_copy(update={"warnings": usual, "quality": quality})
    warnings = [say("assess.other_sex", sex=say("terms.m")), say("assess.other_age", age=52, low=18, high=45)]
    crowded = with_stages(screening, supine=doubtful, pre=doubtful, post=doubtful)
    assert plain(text("report.lab_head", lang)) in report(crowded, lang, warnings=warnings)[0]


def test_very_long_texts_and_many_warnings_run_on_with_nothing_lost(screening):
    warnings = [say("files.is_folder", file=f"file{n}x") for n in range(90)]
    unread = {"state": None, "reason": say("files.is_folder", file="q" * 3000)}
    changed = with_stages(screening, pre={"warnings": warnings}, post=unread)
    long = {"conclusion": "Ж word " * 2000, "lab": "Щ" * 500, "specialist": "Ю " * 3000}
    whole = " ".join(report(changed, person=Person(name="Long " * 200), **long))
    assert all(f"file{n}x" in whole for n in range(90))
    assert [whole.count(letter) for letter in "ЖЩ"] == [2000, 500]
    assert whole.count("q") >= 3000
    assert whole.rindex("Ж") < whole.index("Signature") < whole.index("Recordings and indices")


@pytest.mark.parametrize("lang", LANGUAGES)
def test_with_no_stage_at_all_one_page_says_why(lang):
    (page,) = report(simulated_screening({}, person=Person()), lang)
    assert page.count({"en": "was not recorded", "ru": "не записана"}[lang]) == 3


@pytest.mark.parametrize("rr_ms", [[800], [800, 810, 790], [800] * 700, [0.8, 0.9] * 300, [9000, 9100] * 50])
def test_a_stage_that_gets_no_class_is_still_drawn(rr_ms):
    finding, evidence = report(simulated_screening({"pre": np.array(rr_ms, dtype=float)}))
    assert finding.count("No class") == 3
    assert "Tachogram" in evidence


@pytest.mark.parametrize("part", ["source", "window", "stationarity", "quality", "tachogram", "windows", "spectrum"])
def test_any_optional_part_may_be_missing(screening, part):
    assert "FS4 firm" in report(with_stages(screening, pre={part: None}))[0]


def test_a_day_long_stage_gives_a_small_report_with_its_own_time_axis(screening):
    random = np.random.default_rng(1)
    nn_ms = 860 + 200 * np.sin(np.arange(100_000) / 9000) + random.normal(0, 60, 100_000)
    end_s = np.cumsum(nn_ms) / 1000
    faults = [Fault(end_s=at, rr_ms=random.uniform(400, 800), label="premature") for at in end_s[::40]]
    starts = end_s[:-256:10]
    windows = WindowSeries(
        start_s=starts.tolist(),
        end_s=(starts + 220).tolist(),
        state=[f"FS{n}" for n in random.integers(1, 9, len(starts))],
        stationary=(random.random(len(starts)) > 0.3).tolist(),
        p_value=[],
        indices={},
    )
    tachogram = Tachogram(end_s=end_s.tolist(), nn_ms=nn_ms.tolist(), faults=faults, gaps=[])
    pdf = person_report(with_stages(screening, supine={"tachogram": tachogram, "windows": windows}), "en")
    evidence = pages(pdf)[1]
    assert len(pdf) < 250_000
    assert (evidence.count("Time in the stage, h"), evidence.count("Time in the stage, min")) == (1, 2)


def test_earlier_screenings_follow_this_one_newest_first_and_other_norms_are_pointed_out(screening):
    stages = {"supine": EarlierStage(state="FS6", firm=False, factors={"sdnn": 31.5, "b1": 0.8, "mean_nn": 801})}
    earlier = [
        EarlierScreening(date=date(year, 5, 6), norms=screening.norms.name, stages=stages) for year in (2021, 2024)
    ]
    page = report(screening, earlier=earlier)[2]
    assert page.index("this screening") < page.index("2024-05-06") < page.index("2021-05-06")
    assert page.count("FS6 borderline") == page.count("SDNN 31.5") == 2
    assert "different norms" not in page
    assert "different norms" in report(screening, earlier=[earlier[0].model_copy(update={"norms": "old"})])[2]


def test_a_trend_leaves_out_sdnn_of_another_window_length_but_keeps_mean_nn():
    stages = [EarlierStage(state="FS1", firm=True, factors={"sdnn": 40, "mean_nn": 800}, window=n) for n in (256, 64)]
    visits = [EarlierScreening(date=date(2024, 1, 1), norms="a", stages={"pre": found}) for found in stages]
    np.testing.assert_array_equal(trend_values(visits, "pre", "sdnn", 256), [40, np.nan])
    assert trend_values(visits, "pre", "mean_nn", 256) == [800, 800]


def test_page_1_has_what_is_needed_for_signing_and_later_pages_the_reports_number(screening):
    person = Person(name="A", position="turbine operator", department="Unit 2")
    finding, evidence = report(screening, person=person, time=time(9, 5), number=128, revision=2, group="Spring")
    wanted = ["turbine operator", "Unit 2", "Spring", "2026-03-02, 09:05", "Head of the lab", "holds for this sitting"]
    assert [part for part in wanted if part not in finding] == []
    assert "Report 128, version 2" in finding and "Report 128, version 2" in evidence


@pytest.mark.parametrize(("people", "warned"), [(40, True), (120, False)])
def test_norms_from_few_people_say_so(screening, people, warned):
    norms = NormsSummary(name="lab", provisional=False, people=people)
    assert (f"they rest on {people} people" in report(screening, norms=norms)[0]) == warned


@pytest.mark.parametrize("lang", LANGUAGES)
def test_a_reason_that_quotes_a_flag_is_printed_without_it(screening, lang):
    reason = say("assess.implausible", median=0.8, low=300, high=2000)
    finding = report(with_stages(screening, pre={"state": None, "reason": reason}), lang)[0]
    assert "300–2000" in finding and "--" not in finding
