"""A cohort as a reference group: its norm set, and the checks that a specialist reviews before using it."""

from collections.abc import Mapping
from datetime import date

from norms.building import build_set
from norms.messages import Message, UserError, say
from norms.model import Model
from norms.sets import NormSet, Origin
from norms.states import Factor
from screening.assess.norm_choice import Sets
from screening.cohort.comparison import Comparison, compare_sets
from screening.cohort.members import Cohort, LeftOut, TooFewPeople
from screening.cohort.outliers import Suspect, find_suspects
from screening.cohort.selection import Selection, described_group
from screening.cohort.structure import Structure, factor_structure
from screening.version import VERSION


class Build(Model):
    """Only `norms` is free of personal data. `suspects` and `structure` are None where that check could not be made."""

    norms: NormSet
    people: dict[int, int]  # by window length
    suspects: list[Suspect] | None
    structure: Structure | None
    comparison: Comparison  # the cohort itself, under the sets in use and under the new one
    left_out: list[LeftOut]
    warnings: list[Message]


def build_reference(
    cohort: Cohort,
    selection: Selection,
    *,
    name: str,
    in_use: Sets,
    cut_percentiles: Mapping[Factor, float] | None = None,
) -> Build:
    """Suspect recordings stay in the set: only the specialist leaves anyone out."""
    sample = cohort.sample()
    try:
        norms, warnings = build_set(
            sample,
            name=name,
            origin=Origin(kind="cohort", created=date.today(), product_version=VERSION, period=cohort.period),
            group=described_group(cohort.members, selection.group),
            cut_percentiles=cut_percentiles,
            simulated=selection.simulated or cohort.simulated,
        )
    except UserError as error:
        if error.message.key == "cohort.too_few":
            raise TooFewPeople(error.message, cohort.left_out) from error
        raise
    length = max(norms.windows)
    suspects, structure = find_suspects(cohort, length), factor_structure(cohort, length)
    if suspects is None:
        warnings.append(say("cohort.no_outlier_check"))
    if structure is None:
        warnings.append(say("cohort.no_structure"))
    elif not structure.holds:
        warnings.append(say("cohort.structure_fails", factors=[say(f"terms.{f}") for f in structure.weak]))
    return Build(
        norms=norms,
        people={length: sample.people(length) for length in norms.windows},
        suspects=suspects,
        structure=structure,
        comparison=compare_sets(Cohort(cohort.members), in_use, norms),
        left_out=cohort.left_out,
        warnings=[*cohort.warnings, *warnings],
    )
