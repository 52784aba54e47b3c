"""Which of the sets in use a person is assessed on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from norms.messages import UserError
from norms.sets import Group, NormSet, Sex
from screening.results import Person
from screening.support.typed_values import OLDEST

_SEXES: tuple[Sex | None, ...] = ("m", "f", None)


@dataclass(frozen=True)
class NormChoice:
    """The sets that a lab has put in use. Iterating gives those on which somebody could be assessed."""

    general: tuple[NormSet, ...]  # chosen together; between them they take everyone
    own_group_only: tuple[NormSet, ...] = ()  # added later, each for its group alone; a later one goes first

    def __iter__(self) -> Iterator[NormSet]:
        return iter(self._reachable)

    def beside(self, added: Sequence[NormSet]) -> "NormChoice":
        """Those in an added set's group pass to it, and everyone else stays where they are."""
        groups = [norms.group for norms in added]
        kept = [norms for norms in self.own_group_only if norms.group not in groups]
        return NormChoice(self.general, (*kept, *sorted(added, key=_breadth, reverse=True)))

    @classmethod
    def of(cls, sets: "Self | Sequence[NormSet]") -> Self:
        return cls(tuple(sets)) if isinstance(sets, Sequence) else sets

    def only(self, length: int | None) -> "NormChoice":
        return NormChoice(*(tuple(n.only(length) for n in sets) for sets in (self.general, self.own_group_only)))

    @property
    def names(self) -> tuple[list[str], list[str]]:
        return [norms.name for norms in self.general], [norms.name for norms in self.own_group_only]

    def pick(self, sex: Sex | None, age: int | None) -> NormSet | None:
        """None where an unknown sex or age would decide."""
        for norms in reversed(self.own_group_only):
            if _surely_holds(norms.group, sex, age):
                return norms
        if certain := [norms for norms in self.general if _surely_holds(norms.group, sex, age)]:
            return min(certain, key=_breadth)
        latest = {norms.group: norms for norms in (*self.general, *self.own_group_only)}
        possible = [norms for group, norms in latest.items() if group.fits_sex(sex) and group.fits_age(age)]
        if len(possible) > 1:
            return None
        return min(possible or self.general, key=lambda norms: _distance(norms, sex, age))

    @cached_property
    def _reachable(self) -> list[NormSet]:
        if not self.own_group_only:
            return list(self.general)
        picked = {found.name for sex in _SEXES for age in (None, *range(OLDEST + 1)) if (found := self.pick(sex, age))}
        return list({n.name: n for n in (*self.general, *self.own_group_only) if n.name in picked}.values())


Sets = NormChoice | Sequence[NormSet]


def pick_norms(sets: Sets, person: Person) -> NormSet:
    """The set that was added for the person's group, else the narrowest of the others that holds the person.

    If none does, the nearest, for which the result will warn.
    """
    if found := NormChoice.of(sets).pick(person.sex, person.age):
        return found
    possible = [norms.name for norms in sets if norms.group.fits_sex(person.sex) and norms.group.fits_age(person.age)]
    raise UserError("normsets.which_set", names=possible)


def _breadth(norms: NormSet) -> tuple[bool, bool, int]:
    """A lab's own set goes before a built-in one for the same sex, whatever their ages."""
    low, high = _ages(norms.group)
    return norms.group.sex is None, _is_builtin(norms), high - low


def _distance(norms: NormSet, sex: Sex | None, age: int | None) -> tuple[bool, bool, int]:
    """Whoever has no set for their sex stays on the built-in one, if that is in use."""
    other_sex, (low, high) = not norms.group.fits_sex(sex), _ages(norms.group)
    return other_sex, other_sex and not _is_builtin(norms), 0 if age is None else max(low - age, age - high, 0)


def _is_builtin(norms: NormSet) -> bool:
    return norms.origin.kind == "reconstruction"


def _ages(group: Group) -> tuple[int, int]:
    return group.age_from or 0, OLDEST if group.age_to is None else group.age_to


def _surely_holds(group: Group, sex: Sex | None, age: int | None) -> bool:
    age_known = age is not None or _ages(group) == (0, OLDEST)
    return group.sex in (None, sex) and age_known and group.fits_age(age)
