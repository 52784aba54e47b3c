"""Putting a filed screening right in place: its date, group, person, files, ranges and reading."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import APIRouter, Depends, Response
from fastapi.responses import JSONResponse

from fscreen.lab import Lab, PersonRecord, people
from fscreen.lab.filing import check_correction
from fscreen.web.desk import AtDesk, Key, Typed
from fscreen.web.pages import import_form
from fscreen.web.state.correction_draft import CorrectionDraft
from fscreen.web.state.import_plan import ImportPlan, Question, answers_to, archive_questions
from fscreen.web.transfers import Posted, typed_fields
from norms.messages import UserError, say
from screening.support.typed_values import parse_date

_MOST_SUGGESTED = 10

router = APIRouter(prefix="/screenings/{key}/correct")


def _draft(desk: AtDesk, key: Key) -> CorrectionDraft:
    if draft := CorrectionDraft.begun(desk.lab, desk.lab.current(key)):
        return draft
    raise UserError("web_import.correction_stale")


Draft = Annotated[CorrectionDraft, Depends(_draft)]


def _plan(draft: Draft, form: Posted) -> ImportPlan:
    """Another tab may have begun the draft anew, from a result that this one has not seen."""
    typed = typed_fields(form)
    if typed.get("seen") != str(draft.origin.result):
        raise UserError("web_import.correction_stale")
    return ImportPlan.of(draft, typed)


Plan = Annotated[ImportPlan, Depends(_plan)]


@router.get("")
def correction_page(desk: AtDesk, key: Key) -> Response:
    current = desk.lab.current(key)
    draft = CorrectionDraft.begun(desk.lab, current) or CorrectionDraft.begin(desk.lab, current)
    person = desk.lab.person(current.person)
    return import_form.form_page(desk, "correct.html", draft, person=person, current=current, typed=draft.typed())


@router.post("/files")
def add_files(desk: AtDesk, draft: Draft, form: Posted) -> Response:
    import_form.take_uploads(draft, form)
    return desk.go("")


@router.post("/remove")
def remove_file(desk: AtDesk, draft: Draft, remove: Typed = "") -> Response:
    draft.remove(remove)
    return desk.go("")


@router.post("/discard")
def discard(desk: AtDesk, key: Key) -> Response:
    if draft := CorrectionDraft.begun(desk.lab, desk.lab.current(key)):
        import_form.finish(draft)
    return desk.go(f"/screenings/{key}")


@router.post("/people")
def suggest_people(desk: AtDesk, words: Typed = "") -> Response:
    suggested = people.search(desk.lab.archive, words, limit=_MOST_SUGGESTED)
    return JSONResponse([(found.id, found.name or "") for found in suggested])


@router.post("/preview")
def preview(desk: AtDesk, key: Key, draft: Draft, plan: Plan) -> Response:
    try:
        questions = list(_questions(desk.lab, key, draft, plan, _owner(desk.lab, plan)))
    except UserError as error:
        questions = [Question("person", error.message, {})]
    return import_form.preview(desk, plan, questions)


@router.post("")
def save(desk: AtDesk, key: Key, draft: Draft, plan: Plan) -> Response:
    lab, seen = desk.lab, draft.origin.result
    with import_form.by_own_names(draft):
        inputs, owner = import_form.chosen_inputs(plan), _owner(lab, plan)
        if (day := parse_date(plan.typed.get("date"))) is None:
            raise UserError("web_import.no_date")
        answers_to(list(_questions(lab, key, draft, plan, owner)), plan.typed)
        filed = lab.correct(key, inputs=inputs, date=day, group=plan.typed.get("group"), person=owner.key, seen=seen)
    import_form.finish(draft)
    return desk.go(f"/screenings/{key}", "web_import.unchanged" if filed.result == seen else "web_import.corrected")


def _owner(lab: Lab, plan: ImportPlan) -> PersonRecord:
    typed = plan.typed.get("person", "").strip()
    if found := people.find(lab.archive, typed):
        return found
    if typed and (likely := people.search(lab.archive, typed, limit=3)):
        raise UserError("web_import.which_person", id=typed, people=[person.label for person in likely])
    raise UserError("web_import.no_such_person", id=typed)


def _questions(lab: Lab, key: int, draft: CorrectionDraft, plan: ImportPlan, owner: PersonRecord) -> Iterator[Question]:
    former = lab.person(lab.current(key).person)
    if owner.key != former.key:
        message = say("web_import.moves", former=former.label, person=owner.label)
        yield Question(f"move_{owner.key}", message, {"yes": say("web_import.do_move")})
    yield from archive_questions(check_correction(lab.archive, key, owner, plan.fingerprints), None)
    yield from plan.unused_files()
    filed = {edit for found in draft.origin.parts.values() for edit in found.given.edits}
    if not plan.mistyped and (lost := filed - {edit for given, _ in plan.loaded.values() for edit in given.edits}):
        yield Question("edits", say("web_import.edits_dropped", count=len(lost)), {})
