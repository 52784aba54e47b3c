"""What a lab knows, as plain values, and what each use case does to it. It imports nothing of the product.

A recording and a norm set are named here by a word; `materials` makes the real ones.
"""

from dataclasses import dataclass, field, replace
from datetime import date

BUILTIN = "builtin"
SEX_OF_SET = {BUILTIN: "m", "anyone": None, "men": "m", "women": "f"}
UNREADABLE = "rubbish"


class Refused(Exception):
    """The lab must refuse this step."""


@dataclass(frozen=True)
class Details:
    name: str | None = None
    sex: str | None = None
    birth_date: date | None = None
    position: str | None = None
    pacemaker: bool | None = None

    def filled_from(self, other):
        return replace(other, **{name: value for name, value in vars(self).items() if value is not None})

    def contradictions(self, other):
        pairs = ((getattr(self, name), getattr(other, name)) for name in ("name", "sex", "birth_date"))
        return sum(bool(one and another and one != another) for one, another in pairs)


@dataclass(frozen=True)
class Held:
    """A screening."""

    person: str
    day: date
    files: dict  # stage: recording
    group: str | None = None
    norms: str | None = None
    excluded: dict = field(default_factory=dict)  # stage: spans in seconds

    def shares_with(self, other):
        return bool(set(self.files.values()) & set(other.files.values()))

    def fits(self, other):
        """The two have a recording in common, and neither puts a recording or a stage to another use."""
        pairs = {*self.files.items(), *other.files.items()}
        return self.shares_with(other) and len(pairs) == len(dict(pairs)) == len({name for _, name in pairs})


@dataclass(frozen=True)
class Conclusion:
    words: str
    written_for: str  # the content of the report that the specialist read
    at_risk: bool = False  # a person was erased since, perhaps with the version that it was written for


@dataclass
class Facts:
    people: dict = field(default_factory=dict)  # id: Details
    screenings: dict = field(default_factory=dict)  # number: Held
    conclusions: dict = field(default_factory=dict)  # number: Conclusion
    in_use: tuple = (BUILTIN,)  # the sets that between them take everyone
    added: tuple = ()  # those added since for their own groups only, the latest first

    def copy(self):
        return Facts(dict(self.people), dict(self.screenings), dict(self.conclusions), self.in_use, self.added)

    # What follows from the facts

    def by_date(self, person=None):
        numbers = (number for number, held in self.screenings.items() if person in (None, held.person))
        return sorted(numbers, key=lambda number: (self.screenings[number].day, number))

    def earlier(self, number):
        own = self.by_date(self.screenings[number].person)
        return own[: own.index(number)]

    def sharing_people(self, number):
        """Whose other screenings have one of this one's recordings."""
        held = self.screenings[number]
        return {other.person for key, other in self.screenings.items() if key != number and other.shares_with(held)}

    def circles(self):
        """Parts of the lab that have no person and no recording in common, and so cannot bear on each other."""
        circles = []
        for number in self.by_date():
            held = self.screenings[number]
            near = {
                key for key, other in self.screenings.items() if other.person == held.person or other.shares_with(held)
            }
            circles = [circle for circle in circles if not circle & near] + [
                near.union(*(circle for circle in circles if circle & near))
            ]
        for circle in circles:
            screenings = {number: self.screenings[number] for number in sorted(circle)}
            yield Facts({held.person: self.people[held.person] for held in screenings.values()}, screenings)

    def values(self):
        """What a roster could say, as (whose, what, value)."""
        told = {(who, *pair) for who, details in self.people.items() for pair in vars(details).items()}
        return told | {(number, "group", held.group) for number, held in self.screenings.items()}

    def norms_for(self, details):
        """None where an unknown sex would decide."""
        for name in (*self.added, *self.in_use):
            if SEX_OF_SET[name] in (details.sex, None):
                return name
        return self.in_use[0] if details.sex or len({*self.in_use, *self.added}) == 1 else None

    def joined_by(self, given):
        """The person's screening of that day to which these recordings belong."""
        own = ((number, self.screenings[number]) for number in self.by_date(given.person))
        return next((number for number, held in own if held.day == given.day and held.fits(given)), None)

    # Use cases

    def file(self, given, details, number, *, separate=False):
        """`number` is for the screening if it is a new one. Returns whether it is."""
        known = self.people.get(given.person, Details())
        if known.contradictions(details):
            raise Refused("another person under this id")
        if UNREADABLE in given.files.values():
            raise Refused("nothing to save")
        details = replace(known.filled_from(details), position=details.position or known.position)
        self.people[given.person] = details
        if (norms := self.norms_for(details)) is None:
            raise Refused("the sex is needed to choose the norms")
        if joined := self.joined_by(given):
            held = self.screenings[joined]
            self._change(joined, files=held.files | given.files, group=given.group or held.group)
            return False
        if not separate and any(self.screenings[own].shares_with(given) for own in self.by_date(given.person)):
            raise Refused("the person has these recordings on another day or in other stages")
        self.screenings[number] = replace(given, norms=norms)
        return True

    def import_row(self, given, details, number, *, update):
        """Returns what the preview calls the row. What is stored changes only with `update`."""
        after = self.copy()
        try:
            new = after.file(given, details, number)
        except Refused:
            return "failed"
        status = "new" if new else "unchanged" if after == self else "different"
        if new or update:
            self.become(after)
        return status

    def correct(self, number, *, day=None, group=None, files=None):
        """Edits go with their recording."""
        held = self.screenings[number]
        files = held.files if files is None else files
        if not files or UNREADABLE in files.values() or len(set(files.values())) < len(files):
            raise Refused("no stage, an unreadable one, or one recording in two")
        edits = {held.files[stage]: spans for stage, spans in held.excluded.items()}
        excluded = {stage: edits[name] for stage, name in files.items() if name in edits}
        group = held.group if group is None else group or None
        self._change(number, day=day or held.day, group=group, files=files, excluded=excluded)

    def move(self, number, person):
        if person not in self.people:
            raise Refused("no such person")
        self._change(number, person=person)

    def edit_person(self, person, new_id, details):
        if new_id != person and new_id in self.people:
            raise Refused("the id is taken")
        self._pass_on(person, new_id, details)

    def merge(self, duplicate, into):
        if duplicate == into or self.people[duplicate].contradictions(self.people[into]) > 1:
            raise Refused("one entry, or surely two people")
        self._pass_on(duplicate, into, self.people[into].filled_from(self.people[duplicate]))

    def edit_beats(self, number, stage, spans):
        held = self.screenings[number]
        if stage not in held.files:
            raise Refused("not recorded")
        self._change(number, excluded={key: kept for key, kept in (held.excluded | {stage: spans}).items() if kept})

    def conclude(self, number, words, content):
        self.conclusions.pop(number, None)
        if words:
            self.conclusions[number] = Conclusion(words, content)

    def use_norms(self, names, *, alongside=False):
        narrow_first = tuple(sorted(names, key=lambda name: SEX_OF_SET[name] is None))
        if alongside:
            self.added = narrow_first + self.added
        else:
            self.in_use, self.added = narrow_first, ()

    def reassess(self, number, norms=None):
        norms = norms or self.norms_for(self.people[self.screenings[number].person])
        if norms is None:
            raise Refused("the sex is needed to choose the norms")
        self._change(number, norms=norms)

    def erase_screening(self, number):
        del self.screenings[number]
        self.conclusions.pop(number, None)

    def erase(self, person):
        for number in self.by_date(person):
            self.erase_screening(number)
        del self.people[person]
        self.conclusions = {number: replace(kept, at_risk=True) for number, kept in self.conclusions.items()}

    def become(self, other):
        vars(self).update(vars(other.copy()))

    def _change(self, number, **changes):
        self.screenings[number] = replace(self.screenings[number], **changes)

    def _pass_on(self, person, to, details):
        for number in self.by_date(person):
            self._change(number, person=to)
        del self.people[person]
        self.people[to] = details
