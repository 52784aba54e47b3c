"""Which of the sets in use a person is assessed on."""

from collections.abc import Sequence

from norms.messages import UserError
from norms.sets import Group, NormSet
from screening.results import Person
from screening.support.typed_values import OLDEST


def pick_norms(sets: Sequence[NormSet], person: Person) -> NormSet:
    """The narrowest set whose group holds the person; if none does, the nearest, for which the result will warn."""
    if certain := [norms for norms in sets if _surely_holds(norms.group, person)]:
        return min(certain, key=lambda norms: (norms.group.sex is None, _ages(norms.group)[1] - _ages(norms.group)[0]))
    possible = [norms for norms in sets if norms.group.fits_sex(person.sex) and norms.group.fits_age(person.age)]
    if len(possible) > 1:
        raise UserError("normsets.which_set", names=[norms.name for norms in possible])
    return min(
        possible or sets, key=lambda norms: (not norms.group.fits_sex(person.sex), _years_off(norms.group, person))
    )


def _ages(group: Group) -> tuple[int, int]:
    return group.age_from or 0, OLDEST if group.age_to is None else group.age_to


def _years_off(group: Group, person: Person) -> int:
    low, high = _ages(group)
    return 0 if person.age is None else max(low - person.age, person.age - high, 0)


def _surely_holds(group: Group, person: Person) -> bool:
    age_known = person.age is not None or _ages(group) == (0, OLDEST)
    return group.sex in (None, person.sex) and age_known and group.fits_age(person.age)
