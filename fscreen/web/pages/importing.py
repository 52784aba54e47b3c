"""A new screening from files: a file per stage, or ranges of one long file."""

from collections.abc import Mapping
from typing import Annotated

from fastapi import APIRouter, Depends, Response
from fastapi.responses import JSONResponse

from fscreen.lab.filing import file_screening
from fscreen.web.desk import AtDesk, Desk, Typed
from fscreen.web.pages.people import ThePerson
from fscreen.web.phrases import calling_files_by_name, without_folder
from fscreen.web.state import loaded_recordings as loaded
from fscreen.web.state.import_draft import ImportDraft
from fscreen.web.transfers import Posted, is_hidden, keep, sent_path, typed_fields, uploads
from norms.messages import UserError
from screening.assess.stage import stage_intervals
from screening.formats.marks import stage_ranges
from screening.protocol import PARTS, Part, stage_named
from screening.support.typed_values import parse_date
from screening.visit import Visit

_MOST_MARKS = 40

router = APIRouter(prefix="/people/{key}/import")


def _draft(desk: AtDesk, person: ThePerson) -> ImportDraft:
    return ImportDraft.of(desk.lab, person.key)


Draft = Annotated[ImportDraft, Depends(_draft)]


@router.get("")
def import_page(desk: AtDesk, person: ThePerson, draft: Draft) -> Response:
    return desk.page("import.html", person=person, files=draft.files(), typed=draft.typed())


@router.post("/files")
def add_files(desk: AtDesk, draft: Draft, form: Posted) -> Response:
    sent = uploads(form, "files")
    if not sent:
        raise UserError("web_import.no_files")
    with calling_files_by_name(draft.file_folder):
        for upload in [upload for upload in sent if not is_hidden(upload)] or sent:
            keep(upload, draft.file_folder / sent_path(upload).name)
        draft.suggest_stages()
    loaded.forget()
    return desk.go("")


@router.post("/remove")
def remove_file(desk: AtDesk, draft: Draft, remove: Typed = "") -> Response:
    draft.remove(remove)
    return desk.go("")


@router.post("/discard")
def discard(desk: AtDesk, person: ThePerson, draft: Draft) -> Response:
    draft.discard()
    return desk.go(f"/people/{person.key}")


@router.post("/preview")
def preview(desk: AtDesk, draft: Draft, form: Posted) -> Response:
    """How each stage reads under the form as it stands."""
    typed = typed_fields(form)
    draft.remember(typed)
    stages: dict[Part, dict[str, object]] = {}
    for part in PARTS:
        try:
            stages[part] = _stage_preview(desk, draft, part, typed)
        except UserError as error:
            cause = without_folder(error.message, draft.file_folder)
            unread = not cause.key.startswith("typed.")
            stages[part] = {"html": desk.html("import_status.html", cause=cause), "unread": unread}
    return JSONResponse(stages)


@router.post("")
def file_it(desk: AtDesk, person: ThePerson, draft: Draft, form: Posted) -> Response:
    typed = typed_fields(form)
    with calling_files_by_name(draft.file_folder):
        inputs = {part: given for part in PARTS if (given := draft.stage_input(part, typed))}
        if not inputs.keys() - {"paced"}:
            raise UserError("web_import.no_stage_chosen")
        visit = Visit(inputs=inputs, person=person.person, date=parse_date(typed.get("date")))
        assessed, norms = desk.lab.assess(visit)
        for part in inputs:  # here the user can still put it right
            if (found := assessed.parts[part]).reason and not (found.quality and found.quality.intervals):
                raise UserError(found.reason)
        filed = file_screening(desk.lab.archive, visit, assessed, norms)
    draft.discard()
    loaded.forget()
    return desk.go(f"/screenings/{filed.screening}", "web_import.filed" if filed.new else "web_import.filed_before")


def _stage_preview(desk: Desk, draft: ImportDraft, part: Part, typed: Mapping[str, str]) -> dict[str, object]:
    given = draft.stage_input(part, typed)
    if given is None:
        return {"html": ""}
    recording = loaded.uploaded_recording(given.file, given.reading, None if part == "paced" else part)
    if isinstance(recording, UserError):
        raise UserError(recording.message)
    span = None if given.from_s is None else (given.from_s, given.to_s)
    shared = sum(typed.get(f"{other}_file") == typed[f"{part}_file"] for other in PARTS) > 1
    marked = stage_ranges(recording).get(part) if shared and not span and part != "paced" else None
    span = span or marked
    whole, marks = stage_intervals(recording, None, None), recording.marks[:_MOST_MARKS]
    html = desk.html(
        "import_status.html",
        cause=None,
        source=recording.source,
        warnings=[without_folder(warning, draft.file_folder) for warning in recording.warnings],
        stage=stage_intervals(recording, *span) if span else whole,
        marked=marked,
        unmarked=shared and not span and stage_named(recording.source.channel or "") != part,
    )
    return {
        "html": html,
        "span": span,
        "times": whole.end_s.round(2).tolist(),
        "values": whole.rr_ms.round().tolist(),
        "marks": [(mark.time_s, mark.text) for mark in marks],
    }
