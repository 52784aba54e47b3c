"""The lab's norm sets: seeing them, keeping one, choosing those in use, and going back."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from fscreen.lab import Lab
from norms.messages import UserError
from norms.sets import Group, NormSet
from screening.archive import norm_sets
from screening.archive.database import Connection
from screening.assess.norm_choice import NormChoice


class LabSets(NamedTuple):
    known: list[NormSet]  # the built-in ones, then the lab's in the order that they were made
    in_use: list[NormSet]


def lab_sets(lab: Lab) -> LabSets:
    with lab.archive.reading() as db:
        return LabSets(norm_sets.all_sets(db), list(norm_sets.in_use(db)))


def sets_in_use(lab: Lab) -> list[NormSet]:
    """For showing. To pick a person's set, take `present_choice`."""
    return list(present_choice(lab))


def present_choice(lab: Lab) -> NormChoice:
    with lab.archive.reading() as db:
        return norm_sets.in_use(db)


def choice_mark(choice: NormChoice) -> str:
    """What a form carries to say which sets were in use when it was opened."""
    return hashlib.sha256(ascii(choice.names).encode()).hexdigest()[:16]


def is_name_taken(lab: Lab, name: str) -> bool:
    with lab.archive.reading() as db:
        return norm_sets.find(db, name) is not None


def add_set(lab: Lab, norms: NormSet) -> None:
    """It is not put in use, and never replaces another."""
    with lab.archive.writing() as db:
        norm_sets.add(db, norms)


def choice_after(present: NormChoice, sets: Sequence[NormSet], *, alongside: bool) -> NormChoice:
    """The one rule for both `use_sets` and its forecast."""
    chosen = list({norms.name: norms for norms in sets}.values())
    for place, norms in enumerate(chosen):
        if twin := next((other for other in chosen[:place] if other.group == norms.group), None):
            raise UserError("normsets.same_group", first=twin.name, second=norms.name)
    return present.beside(chosen) if alongside else NormChoice(tuple(chosen))


def ways_to_use(present: NormChoice, norms: NormSet) -> list[bool]:
    """The values of `alongside` that are worth offering."""
    if list(present) == [norms] and not present.own_group_only:
        return []
    return [False, True] if norms.group != Group() and norms not in present else [False]


def use_sets(
    lab: Lab, names_or_files: Sequence[str], *, alongside: bool = False, seen: str | None = None
) -> list[NormSet]:
    """One set, or several for different groups. A set given as a file is kept first.

    With `alongside` each is for its own group only, and everyone else keeps their set. `seen` is a `choice_mark`.
    """
    with lab.archive.writing() as db:
        sets = [norm_sets.resolve(db, name) for name in names_or_files]
        choice = choice_after(_as_seen(db, seen), sets, alongside=alongside)
        for norms in sets:
            norm_sets.add(db, norms)
        return list(norm_sets.use(db, *choice.names))


def use_earlier_sets(lab: Lab, *, seen: str | None = None) -> list[NormSet]:
    """Undo the last choice."""
    with lab.archive.writing() as db:
        _as_seen(db, seen)
        return list(norm_sets.go_back(db))


def _as_seen(db: Connection, seen: str | None) -> NormChoice:
    present = norm_sets.in_use(db)
    if seen and seen != choice_mark(present):
        raise UserError("forecast.chosen_elsewhere", names=[norms.name for norms in present])
    return present
