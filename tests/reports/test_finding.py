from itertools import product

import pytest

from norms.storage import builtin_norms
from reports.finding import change, doubt_sentence, findings, percentile_text, value_and_cut
from reports.wording import LANGUAGES
from tests.reports.reading import plain, stage, with_stages

NO_CLASS = {"state": None, "firm": None}


def said(screening, lang="en", **stages):
    return [plain(finding.text) for finding in findings(with_stages(screening, **stages), lang)]


def test_the_state_at_rest_names_each_factor_past_its_cut_with_both_numbers(screening):
    rest = said(screening, supine=stage(mean_nn=600, sdnn=25))[0]
    assert "100 bpm" in rest
    assert f"pulse is fast (mean NN 600 ms, cut {builtin_norms().windows[256]['mean_nn'].cut:.0f})" in rest
    assert "variability is low (SDNN 25.0 ms, cut 37.6)" in rest
    assert "not past the cut (b1 0.50)" in rest


@pytest.mark.parametrize(("sdnn", "expected"), [(64.9, None), (65.1, "up"), (45.1, None), (44.9, "down")])
def test_a_change_needs_intervals_that_lie_apart(sdnn, expected):
    assert change("sdnn", stage(sdnn=55), stage(sdnn=sdnn)) == expected


def test_a_shorter_mean_nn_is_a_quicker_pulse_and_unchanged_factors_go_unnamed(screening):
    reaction = said(screening, supine=stage(mean_nn=1000), pre=stage(mean_nn=800, sdnn=50))[1]
    assert "pulse quickened (60 → 75 bpm)" in reaction
    assert "SDNN" not in reaction


def test_recovery_is_told_against_the_waiting_and_against_rest(screening):
    stages = {"supine": stage(), "pre": stage(mean_nn=600, b1=0.9), "post": stage(b1=0.88)}
    after, against_rest = said(screening, **stages)[2].split("Compared with")
    assert "pulse slowed (100 → 67 bpm)" in after
    assert "from FS4 to FS3" in after
    assert "slow waves is larger (b1 0.50 → 0.88)" in against_rest
    assert "pulse" not in against_rest


def test_the_same_percentile_at_another_window_length_is_no_change():
    long, short = (builtin_norms().windows[length]["sdnn"].value_at(69.1) for length in (256, 32))
    assert change("sdnn", stage(sdnn=long), stage(sdnn=short)) == "down"
    assert change("sdnn", stage(sdnn=long), stage(sdnn=short, window=32)) is None


def test_across_window_lengths_only_percentiles_are_quoted(screening):
    reaction = said(screening, supine=stage(sdnn=65.2), pre=stage(sdnn=16, b1=0.3, window=32))[1]
    assert "variability fell (SDNN: percentile 84 →" in reaction
    assert "65.2" not in reaction


def test_a_new_class_within_the_intervals_is_not_called_a_change(screening):
    reaction = said(screening, supine=stage(b1=0.69), pre=stage(mean_nn=800, b1=0.73))[1]
    assert "from FS1 to FS3 is within the uncertainty" in reaction


@pytest.mark.parametrize("lang", LANGUAGES)
@pytest.mark.parametrize("lacking", list(product([False, True], repeat=3)))
def test_a_stage_without_a_class_is_never_quoted(screening, lacking, lang):
    pulses = {"supine": 50, "pre": 120, "post": 96}
    stages = {
        name: stage(mean_nn=60_000 / pulse).model_copy(update=NO_CLASS if lacks else {})
        for (name, pulse), lacks in zip(pulses.items(), lacking, strict=True)
    }
    words = " ".join(said(screening, lang, **stages)).replace("(", " ").split()
    assert tuple(str(pulse) not in words for pulse in pulses.values()) == lacking


def test_a_borderline_class_names_its_factors_and_neighbours():
    assert doubt_sentence(stage(), "en") == ""
    assert all(part in doubt_sentence(stage(b1=0.7), "ru") for part in ("b1", "ФС3", "Эмоциональное возбуждение"))
    both = plain(doubt_sentence(stage(sdnn=39, mean_nn=745), "en"))
    assert "SDNN (may also be FS8), mean NN (may also be FS2)" in both


def test_rounding_never_hides_the_side_of_the_cut():
    assert value_and_cut("b1", stage(b1=0.708).factors["b1"], "ru") == ("0,708", "0,710")
    assert value_and_cut("sdnn", stage(sdnn=37.58).factors["sdnn"], "en") == ("37.58", "37.60")


@pytest.mark.parametrize(("sdnn", "written"), [(8, "<0.1"), (21.8, "2"), (54.3, "69"), (300, ">99.9")])
def test_no_percentile_is_claimed_beyond_the_table(sdnn, written):
    assert percentile_text(stage(sdnn=sdnn).factors["sdnn"].placed, "en") == written
