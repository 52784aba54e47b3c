"""What saving a form would change in a filed screening, to be shown first."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path

from fscreen.lab import Lab, ResultRecord, checksum_of, day_in_words
from fscreen.web.phrases import clock
from fscreen.web.state.correction_draft import CorrectionDraft
from fscreen.web.state.import_plan import ImportPlan
from norms.messages import Message, say
from screening.protocol import PARTS, Part
from screening.recording import Reading
from screening.visit import StageInput

_OF_RESPIRATION = {"resp", "resp_file", "resp_rate"}


def corrected(current: ResultRecord, draft: CorrectionDraft, plan: ImportPlan) -> Iterator[Message]:
    """Against the form as it was opened. What is mistyped is said beside its field."""
    yield from changed_details(current, plan.day, plan.group or "")
    for part in (part for part in PARTS if part not in plan.mistyped):
        old, new = draft.stage_input(part, draft.origin.typed), draft.stage_input(part, plan.typed)
        stage = say(f"terms.{part}")
        was, now = (given and _file(draft, given.file) for given in (old, new))
        if was != now:
            yield _change(say("archive.field_file", stage=stage), was, now)
        if new and _range(old) != _range(new):
            yield _change(say("archive.field_range", stage=stage), _range(old), _range(new))
        if old and new and _by_content(old.reading) != _by_content(new.reading):
            yield _read_anew(part, old.reading, new.reading)


def changed_details(current: ResultRecord, day: date | None, group: str | None) -> Iterator[Message]:
    """None leaves a thing as it is."""
    if day and day != current.summary.date:
        yield _change(say("archive.field_date"), day_in_words(current.summary.date), day_in_words(day))
    if group is not None and group != (current.summary.group or ""):
        yield _change(say("archive.field_group"), current.summary.group, group)


def imported_again(lab: Lab, current: ResultRecord, plan: ImportPlan) -> dict[Part, Message]:
    """The parts that this import would add to the screening that holds its recordings, or read in another way."""
    changes = {}
    with lab.stored_inputs(current.screening) as kept:
        for part in plan.fingerprints:
            given, found = plan.loaded[part][0], current.summary.parts.get(part)
            if not (found and found.source and part in kept and kept[part].file.is_file()):
                changes[part] = _change(say("archive.field_file", stage=say(f"terms.{part}")), None, given.shown)
            elif _by_content(new := joined(kept[part], given).reading) != _by_content(kept[part].reading):
                changes[part] = _read_anew(part, kept[part].reading, new)
    return changes


def joined(kept: StageInput | None, given: StageInput) -> StageInput:
    """A recording that comes again keeps its manual edits, and its respiration unless it brings another."""
    if kept is None:
        return given
    stays = kept.reading.resp_file and not given.reading.resp_file
    reading = given.reading.model_copy(update=kept.reading.model_dump(include=_OF_RESPIRATION) if stays else {})
    return given.model_copy(update={"reading": reading, "edits": kept.edits})


def _by_content(reading: Reading) -> Mapping[str, object]:
    return reading.model_dump() | {"resp_file": reading.resp_file and checksum_of(Path(reading.resp_file))}


def _change(what: Message, old: object, new: object) -> Message:
    return say("archive.from_to", what=what, old=old or say("archive.blank"), new=new or say("archive.blank"))


def _file(draft: CorrectionDraft, path: Path) -> Message | str:
    return say("web_import.new_file", name=draft.name(path)) if draft.is_upload(path) else draft.name(path)


def _range(given: StageInput | None) -> Message | str:
    if given is None or given.from_s is given.to_s is None:
        return say("web_import.whole_file")
    return f"{clock(given.span[0])}–{'…' if given.to_s is None else clock(given.to_s)}"


def _read_anew(part: Part, old: Reading, new: Reading) -> Message:
    options = [
        _change(say(f"web_import.reading_{name}"), _option(old, name), _option(new, name))
        for name, value in _by_content(new).items()
        if value != _by_content(old)[name]
    ]
    return say("drafts.of_stage", stage=say(f"terms.{part}"), said=options)


def _option(reading: Reading, name: str) -> object:
    value = getattr(reading, name)
    if name == "optical":
        return say("web_import.sensor_optical" if value else "web_import.sensor_electrical")
    if name == "resp_file":
        return value and Path(value).name
    if value and name in ("signal", "unit"):
        return say(f"web_import.{value}" if name == "signal" else f"terms.{value}")
    return value or say("web_import.automatic")
