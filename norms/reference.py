"""What is usual at each stage in a set's reference group: Mashin's candidates, or the cohort that a lab built it from.

A typed table, and a set of format version 1, know nothing of their group: each function gives None for them.
"""

from typing import Literal, TypeVar

import numpy as np

from norms import paper
from norms.model import Model
from norms.percentiles import Values
from norms.sets import CHANGE_PERCENTILES, STEPS, WINDOW_LENGTHS, NormSet, Step, WindowReference
from norms.states import FACTORS, STATES, Factor, State

Number = TypeVar("Number", float, Values)
_BASE_LENGTH = WINDOW_LENGTHS[0]


class ReferenceGroup(Model):
    """Whom the class shares, the usual ranges and the usual changes describe."""

    kind: Literal["paper", "cohort"]
    people: int


def reference_group(norms: NormSet) -> ReferenceGroup | None:
    if _has_the_papers_cuts(norms):
        return ReferenceGroup(kind="paper", people=sum(paper.CLASS_COUNTS["supine"]))
    return (
        ReferenceGroup(kind="cohort", people=norms.origin.people) if norms.reference and norms.origin.people else None
    )


def class_shares(norms: NormSet, length: int = _BASE_LENGTH) -> dict[str, dict[State, float]] | None:
    """By stage. The paper's are those of its Table 1 at every length."""
    if _has_the_papers_cuts(norms):
        counts = paper.CLASS_COUNTS
    else:
        counts = {stage: found.class_counts for stage, found in _cohort(norms, length).stages.items()}
    shares = {stage: {s: n / sum(own) for s, n in zip(STATES, own, strict=True)} for stage, own in counts.items()}
    return shares or None


def usual_values(norms: NormSet, stage: str, length: int) -> dict[Factor, tuple[float, ...]] | None:
    """Each factor's USUAL_PERCENTILES at this stage."""
    if not _has_the_papers_cuts(norms):
        found = _cohort(norms, length).stages.get(stage)
        return found.usual if found else None
    base, own = norms.windows[_BASE_LENGTH], norms.windows[length]
    return {
        factor: tuple(round(float(value), 4) for value in np.interp(values, base[factor].edges, own[factor].edges))
        for factor, values in paper.USUAL[stage].items()
    }


def change_between(factor: Factor, before: Number, after: Number) -> Number:
    """In percent for SDNN and mean NN; a difference for b1."""
    return after - before if factor == "b1" else 100 * (after / before - 1)


def usual_changes(norms: NormSet, step: Step, length: int) -> dict[Factor, float] | None:
    """A cohort's median changes, or those of the paper's means."""
    if _has_the_papers_cuts(norms):
        before, after = (paper.MARGINS[stage] for stage in STEPS[step])
        return {factor: round(change_between(factor, before[factor][0], after[factor][0]), 3) for factor in FACTORS}
    changes = _cohort(norms, length).changes.get(step, {})
    return {factor: values[CHANGE_PERCENTILES.index(50)] for factor, values in changes.items()} or None


def change_percentile(norms: NormSet, step: Step, length: int, factor: Factor, change: float) -> float | None:
    changes = _cohort(norms, length).changes.get(step)
    return round(float(np.interp(change, changes[factor], CHANGE_PERCENTILES)), 1) if changes else None


def _cohort(norms: NormSet, length: int) -> WindowReference:
    return (norms.reference or {}).get(length, WindowReference())


def _has_the_papers_cuts(norms: NormSet) -> bool:
    """The paper's class counts hold for its own cuts only, so not for an exported copy in which they were changed."""
    cuts = {factor: scale.cut for factor, scale in norms.windows.get(_BASE_LENGTH, {}).items()}
    return norms.origin.kind == "reconstruction" and cuts == paper.CUTS
