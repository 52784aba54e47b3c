import numpy as np
import pytest

from reports.pdf.person import person_report
from reports.wording import LANGUAGES, number, text
from tests.reports.reading import pages, plain, with_stages
from tests.simulated import simulated_screening


@pytest.mark.slow
@pytest.mark.parametrize("lang", LANGUAGES)
def test_the_page_is_added_only_when_asked_for_with_the_values_and_the_formulas(screening, lang):
    assert len(pages(person_report(screening, lang))) == 2
    _, _, page = pages(person_report(screening, lang, standard=True))
    found = [result.standard for result in screening.stages.values()]
    assert " ".join(number(standard.rmssd, lang, ".1f") for standard in found) in page
    assert " ".join(number(standard.ic, lang, ".2f") for standard in found) in page
    assert "AMo / MxDMn" in page
    assert plain(text("standard.not_detrended", lang)) in page


@pytest.mark.slow
def test_detrending_is_stated(screening):
    detrended = {
        name: {"standard": result.standard.model_copy(update={"detrend_lambda": 500.0})}
        for name, result in screening.stages.items()
    }
    assert "λ = 500" in pages(person_report(with_stages(screening, **detrended), "en", standard=True))[-1]


@pytest.mark.slow
def test_a_result_stored_without_them_says_so(screening):
    lacking = with_stages(screening, **{name: {"standard": None} for name in screening.stages})
    assert "assess it again" in pages(person_report(lacking, "en", standard=True))[-1]


@pytest.mark.slow
@pytest.mark.parametrize("rr_ms", [[800, 830, 790] * 7, [800] * 700])
def test_a_stage_too_short_for_a_spectrum_or_with_no_variation_is_printed_with_a_caution(rr_ms):
    unclassed = simulated_screening({"pre": np.array(rr_ms, dtype=float)})
    assert "No class was given for: Before the test" in pages(person_report(unclassed, "en", standard=True))[-1]
