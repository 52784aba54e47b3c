from datetime import date
from itertools import product

import pytest

from norms.messages import say
from norms.reference import ReferenceGroup
from norms.storage import builtin_norms
from reports.finding import doubt_sentence, findings, percentile_text, share_sentence, value_and_cut
from reports.wording import LANGUAGES
from screening.context_results import ChangeInGroup, Changes, ChangesInGroup
from screening.results import Doubt, Person
from screening.simulation.intervals import simulate_rr
from tests.reports.reading import plain, stage, with_stages
from tests.simulated import simulated_screening

NO_CLASS = {"state": None, "firm": None}


def said(screening, lang="en", **stages):
    """The statements on the three stages."""
    found = findings(with_stages(screening, **{"supine": {"for_age": None}} | stages), lang)
    return [plain(finding.statement) for finding in found]


def by_title(screening, **fields):
    return {finding.title: plain(finding.text) for finding in findings(screening.model_copy(update=fields), "en")}


def test_the_state_at_rest_names_each_factor_past_its_cut_with_both_numbers(screening):
    rest = said(screening, supine=stage(mean_nn=600, sdnn=25))[0]
    assert "100 bpm" in rest
    assert f"pulse is over its cut (mean NN 600 ms, cut {builtin_norms().windows[256]['mean_nn'].cut:.0f})" in rest
    assert "variability is under its cut (SDNN 25.0 ms, cut 37.6)" in rest
    assert "b1" not in rest


def test_only_the_stored_changes_are_named(screening):
    calm = dict.fromkeys(("sdnn", "b1", "mean_nn"))
    reaction = by_title(screening, changes=Changes(reaction=calm | {"sdnn": "down"}, recovery=calm, from_rest=calm))[
        "Reaction"
    ]
    assert "variability fell" in reaction
    assert "quickened" not in reaction


def test_a_result_stored_without_context_is_told_without_it(screening):
    lacking = {name: {"class_share": None, "usual": None, "for_age": None} for name in screening.stages}
    told = by_title(with_stages(screening, **lacking), changes=None, reference=None, changes_in_group=None)
    assert list(told) == ["At rest", "Reaction", "Recovery"]
    assert "pulse quickened" in told["Reaction"]
    assert not any(word in " ".join(told.values()) for word in ("usual", "group"))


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


def test_a_recovery_with_no_change_at_all_is_one_sentence(screening):
    recovery = said(screening, supine=stage(mean_nn=900), pre=stage(mean_nn=890), post=stage(mean_nn=910))[2]
    assert recovery == "No factor changed clearly after the test (pulse 67 → 66 bpm), or differs clearly from rest."


def test_across_window_lengths_only_percentiles_are_quoted(screening):
    reaction = said(screening, supine=stage(sdnn=65.2), pre=stage(sdnn=16, b1=0.3, window=32))[1]
    assert "variability fell (SDNN: percentile 84 →" in reaction
    assert "65.2" not in reaction


def test_a_new_class_within_the_intervals_is_not_called_a_change(screening):
    reaction = said(screening, supine=stage(b1=0.69), pre=stage(mean_nn=800, b1=0.73))[1]
    assert "from FS1 to FS3 is no more than can happen at rest" in reaction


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
    assert value_and_cut("b1", stage(b1=0.708).factors["b1"], "ru") == ("0,708", "0,71")
    assert value_and_cut("sdnn", stage(sdnn=37.58).factors["sdnn"], "en") == ("37.58", "37.6")


@pytest.mark.parametrize(("sdnn", "written"), [(8, "<0.1"), (21.8, "2"), (54.3, "69"), (300, ">99.9")])
def test_no_percentile_is_claimed_beyond_the_table(sdnn, written):
    assert percentile_text(stage(sdnn=sdnn).factors["sdnn"].placed, "en") == written


def test_a_cut_keeps_its_rounding_where_more_decimals_would_put_the_value_on_its_wrong_side():
    estimate = stage(sdnn=37.61).factors["sdnn"].model_copy(update={"cut": 37.64})
    assert value_and_cut("sdnn", estimate, "en") == ("≈37.6", "37.6")


def test_a_doubt_with_a_cause_is_not_said_to_be_near_the_cut():
    doubts = [Doubt(factor="b1", neighbour="FS3", cause=say("terms.premature")), Doubt(factor="sdnn", neighbour="FS8")]
    sentence = plain(doubt_sentence(stage().model_copy(update={"doubts": doubts}), "en"))
    assert (
        sentence
        == "In doubt because of premature beats: b1 (may also be FS3). Near their cuts: SDNN (may also be FS8)."
    )


def test_a_class_is_given_the_share_of_the_papers_table(screening):
    shares = [plain(share_sentence(result, "en")) for result in screening.stages.values()]
    assert [share[:4] for share in shares] == ["38 %", "24 %", "50 %"]  # 90, 58 and 119 of 239
    assert share_sentence(stage(), "en") == ""
    assert share_sentence(stage().model_copy(update={"class_share": 0}), "en").startswith("Nobody")


@pytest.mark.parametrize(
    ("sdnn", "b1", "expected"),
    [(45, 0.75, "All three values are usual"), (110, 0.2, "usual range: higher variability, fewer slow waves.")],
)
def test_a_value_past_its_cut_may_be_usual_and_one_within_it_unusual(sdnn, b1, expected):
    resting = simulated_screening({"supine": simulate_rr(mean_nn=900, sdnn=sdnn, b1=b1, seed=1)})
    assert expected in by_title(resting)["At rest"]


@pytest.mark.parametrize(("age", "from_age"), [(22, False), (62, True)])
def test_low_variability_is_put_down_to_age_only_where_age_gives_it(age, from_age):
    resting = simulate_rr(mean_nn=900, sdnn=29, b1=0.6, seed=1)
    told = by_title(simulated_screening({"supine": resting}, person=Person(sex="m", age=age)))["Age and sex"]
    assert f"healthy men aged {age}" in told
    assert ("alone can account for FS8" in told) == from_age


def test_the_built_in_norms_give_the_papers_mean_changes(screening):
    told = by_title(screening)
    assert "sitting up included: pulse 71 → 78 bpm; SDNN 45.6 → 54.1 ms; b1 0.68 → 0.81." in told["Reaction"]
    assert "no recovery yet: pulse 78 → 77 bpm" in told["Recovery"]


def test_a_labs_norms_place_the_change_among_its_own_people(screening):
    reaction = {
        "mean_nn": ChangeInGroup(usual=-9.2, own=-24.4, percentile=5),
        "sdnn": ChangeInGroup(usual=-0.3),
        "b1": ChangeInGroup(usual=0.14, own=0.2, percentile=72.2),
    }
    fields = {
        "reference": ReferenceGroup(kind="cohort", people=200),
        "changes_in_group": ChangesInGroup(reaction=reaction),
    }
    told = by_title(screening, **fields)
    assert (
        "mean NN -24 % (usually -9 %; ≤5th percentile); SDNN usually 0 %; b1 +0.20 (usually +0.14; 72nd"
        in told["Reaction"]
    )
    assert "group" not in told["Recovery"]


@pytest.mark.parametrize(
    ("mean_nn", "expected"),
    [(1000, "nothing differs"), (1300, "the pulse is faster (supine 46 → 67 bpm). That is more")],
)
def test_only_a_large_change_since_the_last_screening_is_named(screening, mean_nn, expected):
    now = with_stages(screening, supine=stage(mean_nn=900))
    last = (
        with_stages(screening, supine=stage(mean_nn=mean_nn)).as_earlier().model_copy(update={"date": date(2025, 3, 4)})
    )
    told = by_title(now, earlier=[last])["Since last time"]
    assert "2025-03-04" in told
    assert expected in told
