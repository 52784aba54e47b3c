from dataclasses import replace

import pytest

from reports.pdf.person import person_report
from reports.public_json import to_json
from reports.wording import LANGUAGES, number, text
from screening.simulation.breathing import simulate_coupled
from tests.reports.reading import pages, plain
from tests.simulated import recording_of, simulated_screening


def recording(*, gain=1, **simulated):
    intervals, breath = simulate_coupled(noise_ms=25, **{"seconds": 300} | simulated)
    return replace(recording_of(intervals.rr_ms), respiration=replace(breath, samples=gain * breath.samples))


@pytest.fixture(scope="module")
def recordings():
    slow, paced = recording(breath_hz=0.11, seed=1), recording(breath_hz=0.1, seconds=60, seed=3)
    return {"supine": recording(), "pre": slow, "post": recording(gain=0, seed=2), "paced": paced}


@pytest.fixture(scope="module")
def screening(recordings):
    return simulated_screening(recordings)


@pytest.mark.slow
@pytest.mark.parametrize("lang", LANGUAGES)
def test_one_page_holds_the_values_the_papers_figures_and_the_reasons(screening, lang):
    (page,) = [page for page in pages(person_report(screening, lang)) if plain(text("coupling.row_k", lang)) in page]
    assert f"{number(screening.stages['supine'].coupling.rsa.k, lang, '.2f')}±" in page
    assert f"−{number(0.54, lang)}±{number(0.07, lang)}" in page
    for key in ("flat", "chart_vlf", "chart_sliding"):
        assert plain(text(f"coupling.{key}", lang)) in page


@pytest.mark.slow
def test_slow_breathing_is_said_on_the_page_of_the_class(screening):
    assert "Slow breathing" in pages(person_report(screening, "en"))[0]


def test_with_nothing_measured_the_page_says_why(recordings):
    last = pages(person_report(simulated_screening({"supine": recordings["post"]}), "en"))[-1]
    assert text("coupling.flat", "en") in last and text("coupling.row_k", "en") not in last


def test_respiration_never_changes_the_class(recordings, screening):
    without = simulated_screening({part: replace(found, respiration=None) for part, found in recordings.items()})
    for stage, result in screening.stages.items():
        assert result.state and (result.state, result.indices) == (
            without.stages[stage].state,
            without.stages[stage].indices,
        )


def test_the_json_has_the_values_and_the_changes_but_no_curves(screening):
    public = to_json(screening)
    coupling = public["stages"]["supine"]["coupling"]
    assert coupling["rsa"]["k"] > 0.8 and "curves" not in coupling
    assert public["stages"]["post"]["coupling"]["reason"] == text("coupling.flat", "en")
    assert public["coupling_changes"]["supine_to_paced"]["r_xy_ratio_percent"] > 0
