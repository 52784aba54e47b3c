"""The form that chooses a recording's source and lengths."""

from typing import cast, get_args

from fastapi.exceptions import RequestValidationError

from fscreen.web.transfers import Posted, typed_fields
from screening.protocol import STAGES, Part
from screening.sensors.plan import Plan, SourceKind, parse_number


def typed_plan(form: Posted) -> Plan:
    """The form leaves out the fields that the source has no use for."""
    typed = typed_fields(form)
    if typed.get("source") not in get_args(SourceKind):
        raise RequestValidationError([])
    minutes: dict[Part, str] = dict(zip(STAGES, map(str, form.getlist("minutes")), strict=False))
    if paced := typed.get("paced_minutes"):
        minutes["paced"] = paced
    return Plan(
        source=cast(SourceKind, typed["source"]),
        address=typed.get("address", ""),
        breathing=typed.get("breathing", ""),
        speed=parse_number(typed.get("speed") or "1"),
        seconds=Plan().seconds | {part: 60 * parse_number(text) for part, text in minutes.items()},
        group=" ".join(typed.get("group", "").split()) or None,
    )
