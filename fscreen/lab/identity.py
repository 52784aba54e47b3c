"""Is this the same person? Every door gets its answer here, inside the transaction that acts on it.

- The same id is the same person, and details that contradict theirs are refused.
- A like id (0101 beside 101) is taken for a slip and refused, unless a detail or the user tells the two apart.
- A namesake under another id is pointed out, and stops only a user who is there to answer.
"""

from collections.abc import Collection, Iterator

from norms.messages import UserError
from screening.archive import people
from screening.archive.database import Connection
from screening.archive.people import PersonKey, PersonRecord
from screening.results import Person
from screening.support.ids import plain_id

Who = int | str | PersonRecord
# What the user said of the look-alikes: nothing (False), that all are other people (True), or that these keys are.
Separate = bool | Collection[int]


def named(db: Connection, who: Who) -> PersonRecord:
    """A bare number is a key, but many labs' ids are numbers too: one that could mean two people is refused."""
    if isinstance(who, PersonRecord):
        who = who.key
    if not isinstance(who, str | PersonKey):
        who = int(who)
        exact = people.find(db, str(who))
        with_id = [exact] if exact else people.look_alikes(db, Person(id=str(who)))
        if with_id and all(person.key != who for person in with_id):
            raise UserError("archive.key_or_id", key=str(who), id=with_id[0].id, person=with_id[0].label)
    return people.get(db, who)


def completed(db: Connection, person: Person) -> Person:
    """With what the archive knows under this id filled in. A contradiction suggests a mistyped id, so it is refused.

    People change jobs, so a position or department that is given wins. Only an edit takes a pacemaker mark away.
    """
    known = people.find(db, person.id) if person.id else None
    if known is None:
        return person
    refuse_contradiction(known.person, person, "archive.other_person")
    newer = person.model_dump(include={"position", "department"}, exclude_none=True)
    return person.model_copy(update=known.person.model_dump(exclude_none=True) | newer)


def refuse_contradiction(known: Person, given: Person, message: str) -> None:
    for old, new in _contradictions(known, given):
        raise UserError(message, id=known.id, known=old, given=new)


def new_look_alikes(db: Connection, details: Person, own: PersonRecord | None = None) -> list[PersonRecord]:
    """Who may be the person with these details. `own` is being edited, and their old look-alikes are settled."""
    settled = {other.key for other in (own, *people.look_alikes(db, own.person))} if own else set()
    return [other for other in people.look_alikes(db, details) if other.key not in settled]


def like_id(details: Person, look_alikes: list[PersonRecord]) -> PersonRecord | None:
    """The one whose id this probably is."""
    alike = [other for other in look_alikes if plain_id(other.id) == plain_id(details.id or "")]
    if not alike:
        return None
    from screening.roster.conflicts import told_apart  # a single screening should not load the roster's readers

    return next((other for other in alike if not told_apart(details, other.person)), None)


def refuse_second_entry(db: Connection, details: Person, separate: Separate, own: PersonRecord | None = None) -> None:
    """Before a person is added, or `own` gets these details."""
    people.refuse_taken_id(db, details, own=own.key if own else None)
    if separate is True:
        return
    look_alikes = new_look_alikes(db, details, own)
    if separate is False:
        if other := like_id(details, look_alikes):
            raise UserError("journal.twin_id", id=details.id, person=other.label, known=other.id)
    elif any(other.key not in separate for other in look_alikes):
        raise UserError("web.look_alike_unanswered", people=[other.label for other in look_alikes])


def surely_two(one: Person, other: Person) -> bool:
    """For a merge. One detail may be a slip of the pen; two are more likely a slip in choosing whom to merge."""
    return len(list(_contradictions(one, other))) > 1


def _contradictions(one: Person, other: Person) -> Iterator[tuple[object, object]]:
    for field in ("name", "sex", "birth_date"):
        first, second = getattr(one, field), getattr(other, field)
        if first and second and people.folded(str(first)) != people.folded(str(second)):
            yield first, second
