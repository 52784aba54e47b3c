"""The form of files and stages, which importing and correcting share: taking uploads, and showing how they read."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode

from fastapi import Response
from fastapi.responses import JSONResponse
from starlette.datastructures import FormData, UploadFile

from fscreen.web.phrases import without_folder
from fscreen.web.site import Site
from fscreen.web.sketches import sketch_points
from fscreen.web.state import loaded_recordings as loaded
from fscreen.web.state.import_draft import FILES_SEEN, ImportDraft
from fscreen.web.state.import_plan import ImportPlan, Question
from fscreen.web.transfers import checksum, is_hidden, keep, sent_path, typed_fields, uploads
from norms.messages import Message, UserError
from screening.assess.loading import refuse_repeats
from screening.assess.preview import FilePreview, preview_of
from screening.assess.stage import stage_intervals
from screening.protocol import PARTS, STAGES, Part
from screening.support.typed_values import short_range
from screening.visit import StageInput

_CHOSEN_OPTIONS = ("channel", "signal", "rate", "unit")  # those that a pictured choice fills in
_MOST_MARKS = 40
_MOST_UNUSED_SHOWN = 12  # a whole folder dropped by mistake must not hold the page up


def form_page(
    site: Site, template: str, draft: ImportDraft, opened_on: Mapping[str, object], /, **values: object
) -> Response:
    """`opened_on` are hidden fields that every form of the page sends back."""
    files = draft.files()
    return site.page(
        template,
        files={tag: draft.name(path) for tag, path in files.items()},
        uploaded={tag for tag, path in files.items() if draft.is_upload(path)},
        opened_on={**opened_on, FILES_SEEN: draft.stamp()},
        groups=site.lab.groups(),
        **values,
    )


def add_files(site: Site, draft: ImportDraft, form: FormData, token: str | None) -> Response:
    sent = uploads(form, "files")
    if not sent:
        raise UserError("web_import.no_files")
    typed, notice = _as_this_tab_has_it(draft, form), None
    with by_own_names(draft):
        for record in _records([upload for upload in sent if not is_hidden(upload)] or sent):
            checksums = {name: checksum(upload) for name, upload in record.items()}
            if draft.holds(checksums):
                notice = notice or "drafts.file_known"
                continue
            folder = draft.folder_for(checksums)
            notice = notice if folder == draft.file_folder else "drafts.same_name"
            for name, upload in record.items():
                keep(upload, folder / name)
        draft.remember(typed)
        draft.suggest_stages()
    loaded.forget()
    return site.go(_this_form(token), notice)


def remove_file(site: Site, draft: ImportDraft, form: FormData, token: str | None) -> Response:
    draft.remember(_as_this_tab_has_it(draft, form))
    draft.remove(typed_fields(form).get("remove", ""))
    return site.go(_this_form(token))


def _as_this_tab_has_it(draft: ImportDraft, form: FormData) -> dict[str, str]:
    """The page is about to load again, and must come back with its own input."""
    typed = typed_fields(form)
    draft.refuse_if_changed(typed)
    return draft.typed() | {name: value for name, value in typed.items() if name != "remove"}


def _this_form(token: str | None) -> str:
    return f"?{urlencode({'draft': token})}" if token else ""


def _records(sent: Sequence[UploadFile]) -> list[dict[str, UploadFile]]:
    """Files of one stem stay together, as a WFDB record's must. A repeated name starts another."""
    by_stem: dict[Path, list[dict[str, UploadFile]]] = {}
    for upload in sent:
        path = sent_path(upload)
        records = by_stem.setdefault(path.parent / path.stem.casefold(), [])
        if free := [record for record in records if path.name.casefold() not in map(str.casefold, record)]:
            free[0][path.name] = upload
        else:
            records.append({path.name: upload})
    return [record for records in by_stem.values() for record in records]


def chosen_inputs(plan: ImportPlan) -> dict[Part, StageInput]:
    inputs = {part: given for part in PARTS if (given := plan.draft.stage_input(part, plan.typed))}
    if not inputs.keys() & STAGES:
        raise UserError("web_import.no_stage_chosen")
    return inputs


def finish(draft: ImportDraft) -> None:
    draft.discard()
    loaded.forget()


@contextmanager
def by_own_names(draft: ImportDraft) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        raise UserError(_plain(draft, error.message)) from error


def preview(site: Site, plan: ImportPlan, questions: Sequence[Question]) -> Response:
    """How each stage and each file reads under the form as it stands."""
    plan.draft.remember(plan.typed)
    files = dict(_file_previews(plan))
    answer: dict[str, object] = {part: _stage(site, plan, part, files) for part in PARTS}
    told = {tag: [plan.typed.get(f"{tag}_{name}", "").strip() for name in _CHOSEN_OPTIONS] for tag in files}
    answer["files"] = {
        tag: {
            "html": site.html(
                "import_file.html",
                tag=tag,
                found=found,
                plain=lambda message: _plain(plan.draft, message),
                points=sketch_points,
                told="|".join(told[tag]) if any(told[tag]) else "",
                others_told_alike=list(told.values()).count(told[tag]) > 1,
                others_in_doubt=sum(bool(other.choices) for other in files.values()) > 1,
            ),
            "needs_options": bool(found.problem and not found.choices),
        }
        for tag, found in files.items()
    }
    answer["questions"] = site.html("import_questions.html", questions=questions)
    return JSONResponse(answer)


def _file_previews(plan: ImportPlan) -> Iterator[tuple[str, FilePreview]]:
    """A table may have a column for each stage, so a file is read as the first stage that takes it reads it."""
    draft, typed = plan.draft, plan.typed
    stages = {typed.get(f"{stage}_file"): stage for stage in reversed(STAGES)}
    respiration = {typed.get(f"{tag}_resp_file") for tag in draft.files()}
    others = [tag for tag in draft.recordings() if tag not in stages and tag not in respiration]
    for tag, path in draft.files().items():
        if tag in (*stages, typed.get("paced_file"), *others[:_MOST_UNUSED_SHOWN]):
            try:
                yield tag, preview_of(loaded.uploaded_recording(path, draft.reading(tag, typed), stages.get(tag)))
            except UserError as error:
                yield tag, FilePreview(problem=error.message)


def _stage(site: Site, plan: ImportPlan, part: Part, files: dict[str, FilePreview]) -> dict[str, object]:
    def failed(cause: Message) -> dict[str, object]:
        file = files.get(plan.typed.get(f"{part}_file", ""))
        said_above = file and file.problem and file.problem.key == cause.key
        return {"html": site.html("import_status.html", cause=_plain(plan.draft, cause), said_above=said_above)}

    if part not in plan.loaded:
        return failed(plan.mistyped[part]) if part in plan.mistyped else {"html": ""}
    given, recording = plan.loaded[part]
    if isinstance(recording, UserError):
        return failed(recording.message)
    span = None if given.from_s is None else (given.from_s, given.to_s)
    whole, clash = stage_intervals(recording, None, None), _clash(plan, part)
    ranged = plan.typed.get(f"{part}_range", "").strip()
    html = site.html(
        "import_status.html",
        cause=None,
        source=recording.source,
        stage=stage_intervals(recording, *span) if span else whole,
        marked=span and not ranged,
        typed_span=span if ranged else None,
        too_short=short_range(given.from_s, given.to_s) if ranged else None,
        unmarked=clash and not span and clash.key != "assess.same_content",
        clash=clash and _plain(plan.draft, clash),
    )
    return {
        "html": html,
        "span": span,
        "times": whole.end_s.round(2).tolist(),
        "values": whole.rr_ms.round().tolist(),
        "marks": [(mark.time_s, mark.text) for mark in recording.marks[:_MOST_MARKS]],
    }


def _clash(plan: ImportPlan, part: Part) -> Message | None:
    """With another stage over the same beats. A stage that has its range is not blamed for one that lacks it yet."""
    ranged = plan.loaded[part][0].from_s is not None
    for other, (given, _) in plan.loaded.items():
        if other != part and (given.from_s is not None or not ranged):
            try:
                refuse_repeats({one: found for one, found in plan.loaded.items() if one in (part, other)})
            except UserError as error:
                return error.message
    return None


def _plain(draft: ImportDraft, message: Message) -> Message:
    folders: set[Path] = {draft.file_folder, *(path.parent for path in draft.files().values())}
    for folder in folders:
        message = without_folder(message, folder)
    return message
