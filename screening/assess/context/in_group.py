"""A person's classes and changes beside those of the norm set's reference group."""

from collections.abc import Mapping

from norms.reference import change_between, change_percentile, class_shares, usual_changes, usual_values
from norms.sets import NormSet, Step
from norms.states import FACTORS, Factor
from screening.context_results import ChangeInGroup, ChangesInGroup, UsualRange
from screening.protocol import Stage
from screening.results import StageResult


def with_group(result: StageResult, stage: Stage, norms: NormSet) -> StageResult:
    """With its class's share and the stage's usual ranges, as far as the set has them."""
    if not (result.state and result.window):
        return result
    shares = (class_shares(norms, result.window) or {}).get(stage)
    usual = None
    if values := usual_values(norms, stage, result.window):
        placed = {factor: map(norms.windows[result.window][factor].place, values[factor]) for factor in FACTORS}
        usual = {factor: UsualRange(low=low, median=mid, high=high) for factor, (low, mid, high) in placed.items()}
    return result.model_copy(update={"class_share": shares[result.state] if shares else None, "usual": usual})


def changes_in_group(stages: Mapping[Stage, StageResult], norms: NormSet) -> ChangesInGroup | None:
    reaction = _step("reaction", stages["supine"], stages["pre"], norms)
    recovery = _step("recovery", stages["pre"], stages["post"], norms)
    return ChangesInGroup(reaction=reaction, recovery=recovery) if reaction or recovery else None


def _step(step: Step, before: StageResult, after: StageResult, norms: NormSet) -> dict[Factor, ChangeInGroup] | None:
    if not (before.state and after.state and before.window and after.window):
        return None
    length = min(before.window, after.window)
    if not (usual := usual_changes(norms, step, length)):
        return None
    found = {}
    for factor in FACTORS:
        own = percentile = None
        if factor == "mean_nn" or before.window == after.window:
            own = change_between(factor, before.factors[factor].placed.value, after.factors[factor].placed.value)
            percentile = change_percentile(norms, step, length, factor, own)
        found[factor] = ChangeInGroup(usual=usual[factor], own=own, percentile=percentile)
    return found
