"""People: the list, a person's page, their details and their erasure."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response

from fscreen.web.desk import AtDesk, Desk, Key, Typed
from fscreen.web.state import loaded_recordings as loaded
from fscreen.web.state.import_draft import ImportDraft
from fscreen.web.state.jobs import refuse_while_busy
from fscreen.web.state.recording_stations import Stations
from norms.messages import UserError
from screening.archive import people
from screening.archive.people import PersonRecord
from screening.results import Person
from screening.sensors.unfiled_takes import Folder
from screening.support.folding import fold
from screening.support.typed_values import parse_date, parse_sex

_SHOWN_AT_FIRST = 50

router = APIRouter()


def person_at(desk: AtDesk, key: Key) -> PersonRecord:
    with desk.lab.archive.reading() as db:
        return people.get(db, key)


def _typed_person(lab_id: Typed = "", name: Typed = "", sex: Typed = "", born: Typed = "") -> Person:
    if not lab_id.strip():
        raise UserError("web.no_id")
    return Person(id=lab_id, name=name, sex=parse_sex(sex), birth_date=parse_date(born))


ThePerson = Annotated[PersonRecord, Depends(person_at)]  # for an address with the person's {key}
TypedPerson = Annotated[Person, Depends(_typed_person)]


@router.get("/")
def everyone(desk: AtDesk) -> Response:
    return desk.page("people.html", **_found(desk, "", whole=False))


@router.post("/people/search")
def search(desk: AtDesk, words: Typed = "", whole: Annotated[bool, Form()] = False) -> Response:
    """Posted, so that a name is never part of an address."""
    return desk.page("people_rows.html", **_found(desk, words[:200], whole=whole))


@router.get("/people/new")
def blank_details(desk: AtDesk) -> Response:
    return desk.page("person_details.html", person=None)


@router.post("/people")
def add(desk: AtDesk, typed: TypedPerson) -> Response:
    with desk.lab.archive.writing() as db:
        key = people.add(db, typed).key
    return desk.go(f"/people/{key}", "web.person_added")


@router.get("/people/{key}")
def history(desk: AtDesk, person: ThePerson) -> Response:
    return desk.page(
        "person.html",
        person=person,
        history=desk.lab.history(person.key)[::-1],
        recording=bool(Folder(desk.lab.archive, person.key).takes()),
        uploaded=len(ImportDraft.of(desk.lab, person.key).files()),
    )


@router.get("/people/{key}/details")
def details(desk: AtDesk, person: ThePerson) -> Response:
    return desk.page("person_details.html", person=person)


@router.post("/people/{key}/details")
def change(desk: AtDesk, person: ThePerson, typed: TypedPerson) -> Response:
    with desk.lab.archive.writing() as db:
        people.update(db, person.key, typed)
    return desk.go(f"/people/{person.key}", "web.person_changed" if person.screenings else "web.saved")


@router.post("/people/{key}/erase")
def erase(request: Request, desk: AtDesk, person: ThePerson, confirmation: Typed = "") -> Response:
    confirm_erasure(desk, person, confirmation)
    stations: Stations = request.app.state.stations
    stations.disconnect(person.key)  # Windows deletes no file that is open
    desk.lab.erase(person.key)
    desk.jobs.clear()  # the last batch's reports may be this person's
    loaded.forget()
    return desk.go("/", "web.person_erased")


def confirm_erasure(desk: Desk, person: people.PersonRecord, typed: str) -> None:
    if fold(typed).split() != fold(person.id).split():
        raise UserError("web.erase_unconfirmed")
    refuse_while_busy(desk.jobs)


def _found(desk: Desk, words: str, *, whole: bool) -> dict[str, object]:
    found = desk.lab.people(words)
    return {"people": found if whole else found[:_SHOWN_AT_FIRST], "total": len(found), "words": words}
