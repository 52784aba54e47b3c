"""Putting a filed screening right in place: its date, group, person, files, ranges and reading."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import APIRouter, Depends, Response
from fastapi.responses import JSONResponse

from fscreen.lab import Lab, PersonRecord, people
from fscreen.lab.filing import check_correction
from fscreen.web.pages import import_form
from fscreen.web.site import Key, SiteDep, Typed
from fscreen.web.state import form_changes
from fscreen.web.state.correction_draft import CorrectionDraft
from fscreen.web.state.import_plan import ImportPlan, Question, answers_to, archive_questions
from fscreen.web.transfers import Posted, typed_fields
from norms.messages import UserError, say
from screening.support.typed_values import parse_date

_MOST_SUGGESTED = 10

router = APIRouter(prefix="/screenings/{key}/correct")


def _draft(site: SiteDep, key: Key, form: Posted) -> CorrectionDraft:
    if draft := CorrectionDraft.begun(site.lab, site.lab.current(key), typed_fields(form).get("draft")):
        return draft
    raise UserError("web_import.correction_stale")


Draft = Annotated[CorrectionDraft, Depends(_draft)]


def _plan(draft: Draft, form: Posted) -> ImportPlan:
    typed = typed_fields(form)
    if typed.get("seen") != str(draft.origin.result):
        raise UserError("web_import.correction_stale")
    return ImportPlan.of(draft, typed)


Plan = Annotated[ImportPlan, Depends(_plan)]


@router.get("")
def correction_page(site: SiteDep, key: Key, draft: str = "") -> Response:
    """Starts from what is stored. Only the page itself, after an upload, asks for its `draft` again."""
    current = site.lab.current(key)
    resumed = CorrectionDraft.begun(site.lab, current, draft)
    shown = resumed or CorrectionDraft.begin(site.lab, current)
    values = {"person": site.lab.person(current.person), "current": current, "typed": shown.typed(), "resumed": resumed}
    return import_form.form_page(site, "correct.html", shown, {"draft": shown.token, "seen": current.key}, **values)


@router.post("/files")
def add_files(site: SiteDep, draft: Draft, form: Posted) -> Response:
    return import_form.add_files(site, draft, form, draft.token)


@router.post("/remove")
def remove_file(site: SiteDep, draft: Draft, form: Posted) -> Response:
    return import_form.remove_file(site, draft, form, draft.token)


@router.post("/discard")
def discard(site: SiteDep, key: Key, form: Posted) -> Response:
    if draft := CorrectionDraft.begun(site.lab, site.lab.current(key), typed_fields(form).get("draft")):
        import_form.finish(draft)
    return site.go(f"/screenings/{key}")


@router.post("/people")
def suggest_people(site: SiteDep, words: Typed = "") -> Response:
    suggested = people.search(site.lab.archive, words, limit=_MOST_SUGGESTED)
    return JSONResponse([(found.id, found.name or "") for found in suggested])


@router.post("/preview")
def preview(site: SiteDep, key: Key, draft: Draft, plan: Plan) -> Response:
    try:
        questions = list(_questions(site.lab, key, draft, plan, _owner(site.lab, plan)))
    except UserError as error:
        questions = [Question("person", error.message, {})]
    if changes := list(form_changes.corrected(site.lab.current(key), draft, plan)):
        questions.append(Question("changes", say("drafts.will_change"), {}, items=changes))
    return import_form.preview(site, plan, questions)


@router.post("")
def save(site: SiteDep, key: Key, draft: Draft, plan: Plan) -> Response:
    lab, seen = site.lab, draft.origin.result
    with import_form.by_own_names(draft):
        inputs, owner = import_form.chosen_inputs(plan), _owner(lab, plan)
        if (day := parse_date(plan.typed.get("date"))) is None:
            raise UserError("web_import.no_date")
        answers_to(list(_questions(lab, key, draft, plan, owner)), plan.typed)
        filed = lab.correct(key, inputs=inputs, date=day, group=plan.typed.get("group"), person=owner.key, seen=seen)
    import_form.finish(draft)
    if filed.result != seen:
        draft.discard_all()
    return site.go(f"/screenings/{key}", "web_import.unchanged" if filed.result == seen else "web_import.corrected")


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
    yield from plan.short_ranges(draft.origin.typed)
    filed = {edit for found in draft.origin.parts.values() for edit in found.given.edits}
    if not plan.mistyped and (lost := filed - {edit for given, _ in plan.loaded.values() for edit in given.edits}):
        yield Question("edits", say("web_import.edits_dropped", count=len(lost)), {})
