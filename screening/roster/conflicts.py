"""Entries that cannot all be right. Nothing tells which is, so none of them is assessed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, permutations
from pathlib import Path

from norms.messages import Message, say
from screening.protocol import Part
from screening.results import Person
from screening.support.folding import fold
from screening.support.ids import plain_id
from screening.visit import StageInput, Visit


def shared_recordings(visits: Mapping[int, Visit]) -> Iterator[tuple[int, Message]]:
    """Rows, by number, whose stages overlap each other or another row's in one file."""
    uses: defaultdict[Path, list[tuple[int, Part, StageInput]]] = defaultdict(list)
    for number, visit in visits.items():
        for part, given in visit.inputs.items():
            uses[given.file].append((number, part, given))
    for used in uses.values():
        for (first, part, given), (second, other_part, other) in combinations(used, 2):
            if max(given.span[0], other.span[0]) >= min(given.span[1], other.span[1]):
                continue
            if first == second:
                if given.from_s is not None and other.from_s is not None:  # else marks or columns may part them
                    stages = {"first": say(f"terms.{part}"), "second": say(f"terms.{other_part}")}
                    yield first, say("assess.overlap", file=given.shown, **stages)
            elif fold(visits[first].person.id or "") != fold(visits[second].person.id or ""):
                yield first, say("roster.shared_recording", recording=given.shown, row=second)
                yield second, say("roster.shared_recording", recording=given.shown, row=first)
            elif visits[first].date != visits[second].date:  # a row copied for a repeat, with the old files left in it
                yield second, say("roster.second_date", recording=given.shown, row=first)


def look_alike_ids(people: Sequence[Person]) -> dict[str, str]:
    """Ids such as 101 and 0101, each with the other, where no detail tells the two people apart."""
    by_key: defaultdict[str, dict[str, Person]] = defaultdict(dict)
    for person in people:
        by_key[plain_id(person.id or "")].setdefault(fold(person.id or ""), person)
    pairs = (pair for alike in by_key.values() for pair in permutations(alike.values(), 2))
    return {fold(one.id or ""): other.id or "" for one, other in pairs if not told_apart(one, other)}


def told_apart(one: Person, other: Person) -> bool:
    """By birth date, sex or name. Initials, or a missing patronymic, make no other name."""
    if any(a and b and a != b for a, b in ((one.birth_date, other.birth_date), (one.sex, other.sex))):
        return True
    names = [{word for word in fold(p.name or "").replace(".", " ").split() if len(word) > 1} for p in (one, other)]
    return not (names[0] <= names[1] or names[1] <= names[0])
