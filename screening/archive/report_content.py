"""What a specialist reads in a report before concluding: whether two results agree in it, and where they differ."""

from collections.abc import Iterator
from pathlib import PureWindowsPath

from norms.messages import Message, say
from screening.archive import log, people
from screening.protocol import PARTS
from screening.results import Screening, StageResult

# Every other field counts, so that a new one cannot be overlooked.
_NOT_READ = {"conclusion", "specialist", "version", "product_version", "number", "revision", "lab"}
_MS_A_MINUTE = 60_000


def same(one: Screening, other: Screening) -> bool:
    """As today's models, so that a field which an older result lacks counts as its default."""
    return _content(one) == _content(other)


def differences(old: Screening, new: Screening) -> list[Message]:
    """For the specialist. They may name a person from whom the screening was moved, so they are never stored."""
    return list(_named_differences(old, new)) or ([] if same(old, new) else [say("versions.other_values")])


def class_code(stage: StageResult) -> Message:
    return say("terms.state_code", number=stage.state[-1]) if stage.state else say("archive.blank")


def _content(result: Screening) -> dict[str, object]:
    content = result.model_dump(mode="json", exclude=_NOT_READ)
    content["person"]["pacemaker"] = bool(result.person.pacemaker)
    content["warnings"].sort(key=lambda warning: warning["key"])
    return content


def _named_differences(old: Screening, new: Screening) -> Iterator[Message]:
    for (what, was), (_, now) in zip(_facts(old), _facts(new), strict=True):
        if was != now:
            yield log.difference(what, was, now)
    if old.earlier != new.earlier and _earlier_days(old) == _earlier_days(new):
        yield say("versions.earlier_results")
    yield from (say("versions.warning_added", warning=found) for found in new.warnings if found not in old.warnings)
    yield from (say("versions.warning_gone", warning=found) for found in old.warnings if found not in new.warnings)


def _facts(result: Screening) -> Iterator[tuple[Message, object]]:
    person = result.person
    worded = {"sex": person.sex and say(f"versions.sex_{person.sex}")}
    worded["pacemaker"] = say("versions.marked") if person.pacemaker else None
    for field in people.DETAILS:
        yield say(f"archive.field_{field}"), worded.get(field, getattr(person, field))
    yield say("versions.age"), person.age
    yield say("archive.field_date"), result.date
    yield say("archive.field_group"), result.group
    yield say("versions.norms"), result.norms.name
    for part in PARTS:
        found = result.parts.get(part) or StageResult(norms=result.norms)
        for key, value in _stage_facts(found).items():
            yield say(key, stage=say(f"terms.{part}")), value
    yield say("versions.earlier"), _earlier_days(result) or None


def _stage_facts(stage: StageResult) -> dict[str, object]:
    mean_nn = stage.indices.get("mean_nn")
    span = say("archive.range", start=stage.from_s or 0, end="…" if stage.to_s is None else stage.to_s)
    return {
        "archive.field_file": stage.file and PureWindowsPath(stage.file).name,
        "archive.field_range": None if stage.from_s is None and stage.to_s is None else span,
        "archive.field_edits": (stage.quality and stage.quality.edits) or None,
        "versions.class": class_code(stage),
        "versions.pulse": round(_MS_A_MINUTE / mean_nn) if mean_nn else None,
    }


def _earlier_days(result: Screening) -> list[Message]:
    return [log.day(earlier.date) for earlier in result.earlier]
