"""The lab's norm sets: seeing them, keeping one, choosing those in use, and going back."""

from collections.abc import Sequence
from typing import NamedTuple

from fscreen.lab import Lab
from norms.sets import NormSet
from screening.archive import norm_sets


class LabSets(NamedTuple):
    known: list[NormSet]  # the built-in ones, then the lab's in the order that they were made
    in_use: list[NormSet]


def lab_sets(lab: Lab) -> LabSets:
    with lab.archive.reading() as db:
        return LabSets(norm_sets.all_sets(db), norm_sets.in_use(db))


def sets_in_use(lab: Lab) -> list[NormSet]:
    with lab.archive.reading() as db:
        return norm_sets.in_use(db)


def is_name_taken(lab: Lab, name: str) -> bool:
    with lab.archive.reading() as db:
        return norm_sets.find(db, name) is not None


def add_set(lab: Lab, norms: NormSet) -> None:
    """It is not put in use, and never replaces another."""
    with lab.archive.writing() as db:
        norm_sets.add(db, norms)


def use_sets(lab: Lab, names_or_files: Sequence[str], *, alongside: bool = False) -> list[NormSet]:
    """One set, or several for different groups. `alongside` keeps those that are in use for other groups."""
    with lab.archive.writing() as db:
        kept = []
        if alongside:
            groups = [norm_sets.resolve(db, name).group for name in names_or_files]
            kept = [other.name for other in norm_sets.in_use(db) if other.group not in groups]
        return norm_sets.use(db, [*kept, *names_or_files])


def use_earlier_sets(lab: Lab) -> list[NormSet]:
    """Undo the last choice."""
    with lab.archive.writing() as db:
        return norm_sets.go_back(db)
