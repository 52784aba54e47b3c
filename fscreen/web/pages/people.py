"""People: the list, a person's page, their details, merging two entries, and erasure."""

import re
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Query, Request, Response

from fscreen.lab import JournalFilter, PersonKey, PersonRecord, people
from fscreen.lab.erasure import erase as erase_person
from fscreen.lab.journal import unfiled_work
from fscreen.lab.seen import SeenPerson, as_shown, refuse_changed_person
from fscreen.web.forms import seen_on_opening
from fscreen.web.site import Key, Site, SiteDep, Typed
from fscreen.web.state.import_draft import ImportDraft
from fscreen.web.state.jobs import refuse_while_busy
from fscreen.web.state.open_recorders import OpenRecorders
from fscreen.web.transfers import Posted, download, typed_fields
from norms.messages import UserError
from reports.dates_and_shares import day
from reports.erasure_record import Erasure
from screening.results import Person
from screening.sensors.unfiled_takes import Folder
from screening.support.ids import as_seen
from screening.support.typed_values import parse_date, parse_sex

_SHOWN_AT_FIRST = 50

router = APIRouter()
FormKey = Annotated[int, Form(ge=1, lt=2**63)]


def person_at(site: SiteDep, key: Key) -> PersonRecord:
    return site.lab.person(PersonKey(key))


ThePerson = Annotated[PersonRecord, Depends(person_at)]  # for an address with the person's {key}


@router.get("/people")
def everyone(site: SiteDep) -> Response:
    return site.page("people.html", **_found(site, "", whole=False))


@router.post("/people/search")
def search(site: SiteDep, words: Typed = "", whole: Annotated[bool, Form()] = False) -> Response:
    """Posted, so that a name is never part of an address."""
    return site.page("people_rows.html", **_found(site, words[:200], whole=whole))


@router.get("/people/new")
def blank_details(site: SiteDep) -> Response:
    return _details_page(site, None)


@router.post("/people/check")
def check_details(site: SiteDep, form: Posted, own: Annotated[int | None, Query(ge=1, lt=2**63)] = None) -> Response:
    """Who has this id, or may be this person, while the form is still being filled in."""
    typed, person = typed_fields(form), person_at(site, own) if own else None
    try:
        details = _typed_person(typed)
    except UserError:  # half a date
        details = Person(id=typed.get("lab_id"), name=typed.get("name"))
    holder, alike = (
        people.find(site.lab.archive, details.id or ""),
        people.look_alikes(site.lab.archive, details, person),
    )
    return site.page(
        "person_check.html",
        person=person,
        holder=holder if holder and holder.key != own else None,
        look_alikes=alike,
        answer=_keys(alike),
        answered=typed.get("separate") == _keys(alike),
    )


@router.post("/people")
def add(site: SiteDep, form: Posted) -> Response:
    details, separate = _posted_person(form)
    added = people.add(site.lab.archive, details, separate=separate)
    return site.go(f"/people/{added.key}", "web.person_added")


@router.get("/people/{key}")
def history(site: SiteDep, person: ThePerson) -> Response:
    return site.page(
        "person.html",
        person=person,
        history=[entry for entry in site.lab.journal(JournalFilter(person=person.key)) if entry.screening],
        look_alikes=site.lab.look_alikes(person.person),
        recording=bool(Folder(site.lab.archive, person.key).takes()),
        uploaded=len(ImportDraft.of(site.lab, person.key).files()),
    )


@router.get("/people/{key}/details")
def details(site: SiteDep, person: ThePerson) -> Response:
    return _details_page(site, person)


@router.post("/people/{key}/details")
def change(site: SiteDep, person: ThePerson, form: Posted) -> Response:
    details, separate = _posted_person(form)
    seen = seen_on_opening(Person, typed_fields(form).get("seen"))
    try:
        people.edit(site.lab.archive, person, details, separate=separate, seen=seen)
    except UserError as error:
        if seen is None or error.message.key != "stale.details":
            raise
        was, typed, now = (_fields(site, one) for one in (seen, details, person.person))
        untouched = {name: now[name] for name in now if typed[name] == was[name]}
        return site.refill(error.message, untouched | {"seen": person.person.model_dump_json()})
    return site.go(f"/people/{person.key}", "web.person_changed" if person.screenings else "web.saved")


@router.post("/people/{key}/merge")
def find_second_entry(site: SiteDep, person: ThePerson, other_id: Typed = "") -> Response:
    named = [people.find(site.lab.archive, other_id), *site.lab.look_alikes(Person(id=other_id))]
    # The two ids may look the same, so that the one typed is this person's own. The next page shows who was found.
    other = next((found for found in named if found and found.key != person.key), None)
    if other is None:
        raise UserError("archive.merge_itself") if any(named) else UserError("web.no_such_id", id=other_id)
    return site.go(f"/people/{person.key}/merge/{other.key}")


@router.get("/people/{key}/merge/{other}")
def compare_entries(site: SiteDep, person: ThePerson, other: Key) -> Response:
    pair = [person, person_at(site, other)]
    return site.page(
        "person_merge.html", person=person, pair=pair, seen=[as_shown(site.lab.archive, one) for one in pair]
    )


@router.post("/people/{key}/merge/{other}")
def merge(request: Request, site: SiteDep, key: Key, other: Key, keep: FormKey, form: Posted) -> Response:
    if keep not in (key, other):
        raise UserError("web.bad_request")
    leaving = PersonKey(other if keep == key else key)
    refuse_while_busy(site.jobs)
    if not unfiled_work(site.lab.archive, leaving):
        _open_recorders(request).disconnect(leaving)
    seen = [one for sent in form.getlist("seen") if (one := seen_on_opening(SeenPerson, str(sent)))]
    people.merge(site.lab.archive, leaving, PersonKey(keep), seen=seen)
    return site.go(f"/people/{keep}", "web.merged")


@router.post("/people/{key}/erase")
def erase(request: Request, site: SiteDep, person: ThePerson, confirmation: Typed = "", seen: Typed = "") -> Response:
    if shown := seen_on_opening(SeenPerson, seen):
        refuse_changed_person(site.lab.archive, shown)
    confirm_erasure(site, person, confirmation)
    _open_recorders(request).disconnect(person.key)  # Windows deletes no file that is open
    return after_erasure(site, erase_person(site.lab.archive, person.key, seen=shown), "web.person_erased")


@router.get("/erasure")
def erasure_record(site: SiteDep) -> Response:
    return site.page("erasure.html", erasure=_last_erasure(site))


@router.get("/erasure.pdf")
def erasure_pdf(site: SiteDep) -> Response:
    erasure = _last_erasure(site)
    return download(erasure.pdf(site.lang), erasure.title(site.lang), ".pdf")


def confirm_erasure(site: Site, person: PersonRecord, typed: str) -> None:
    if as_seen(typed) != as_seen(person.id):
        raise UserError("web.erase_unconfirmed")
    refuse_while_busy(site.jobs)


def after_erasure(site: Site, erasure: Erasure, notice: str) -> Response:
    site.keep_record(erasure)
    return site.go("/erasure", notice)


def _last_erasure(site: Site) -> Erasure:
    if site.erasure is None:
        raise UserError("web.not_found")
    return site.erasure


def _open_recorders(request: Request) -> OpenRecorders:
    open_recorders: OpenRecorders = request.app.state.open_recorders
    return open_recorders


def _typed_person(typed: dict[str, str]) -> Person:
    return Person(
        id=typed.get("lab_id"),
        sex=parse_sex(typed.get("sex")),
        birth_date=parse_date(typed.get("born")),
        pacemaker=bool(typed.get("pacemaker")) or None,
        **{name: typed.get(name) for name in ("name", "position", "department")},
    )


def _fields(site: Site, person: Person) -> dict[str, str]:
    """As the details form shows them."""
    return {
        "lab_id": person.id or "",
        "born": day(person.birth_date, site.lang) if person.birth_date else "",
        "pacemaker": "1" if person.pacemaker else "",
        **{name: getattr(person, name) or "" for name in ("name", "sex", "position", "department")},
    }


def _posted_person(form: Posted) -> tuple[Person, set[int]]:
    """With the keys of the look-alikes who, by the box `separate`, are other people."""
    typed = typed_fields(form)
    details = _typed_person(typed)
    if not details.id:
        raise UserError("web.no_id")
    return details, {int(key) for key in re.findall(r"[0-9]{1,18}", typed.get("separate", ""))}


def _keys(found: list[PersonRecord]) -> str:
    return ",".join(str(person.key) for person in found)


def _details_page(site: Site, person: PersonRecord | None) -> Response:
    seen = as_shown(site.lab.archive, person) if person else None
    return site.page("person_details.html", person=person, seen=seen, known=people.jobs(site.lab.archive))


def _found(site: Site, words: str, *, whole: bool) -> dict[str, object]:
    found = people.search(site.lab.archive, words, limit=-1 if whole else _SHOWN_AT_FIRST)
    return {"people": found, "total": people.count(site.lab.archive, words), "words": words}
