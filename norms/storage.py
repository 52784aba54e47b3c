"""Norm sets as JSON files."""

import json
from functools import cache
from pathlib import Path

from pydantic import ValidationError

from norms.messages import UserError
from norms.sets import FORMAT_VERSION, NormSet

BUILTIN_FOLDER = Path(__file__).with_name("builtin")
BUILTIN_NAME = "mashin-2007-r2"
EARLIER_BUILTIN_NAMES = ("mashin-2007",)  # a set never changes, and labs and results name these
_LARGEST_FILE = 1_000_000  # a full set takes about 5 kB


@cache
def builtin_norms(name: str = BUILTIN_NAME) -> NormSet:
    """The current built-in set, or an earlier one by its name."""
    return read_norms(BUILTIN_FOLDER / f"{name}.json")


def read_norms(path: Path) -> NormSet:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise UserError("normsets.unreadable", file=path, cause=error.strerror) from error
    return parse_norms(content, origin=str(path))


def parse_norms(content: bytes, *, origin: str) -> NormSet:
    """Any Unicode encoding will do, with or without a byte-order mark."""
    try:
        fields = json.loads(content) if len(content) <= _LARGEST_FILE else None
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or "format_version" not in fields:
        raise UserError("normsets.not_a_set", file=origin)
    if isinstance(version := fields["format_version"], int) and version > FORMAT_VERSION:
        raise UserError("normsets.too_new", file=origin, version=version, known=FORMAT_VERSION)
    try:
        return NormSet.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "windows"
        cause = first["msg"].removeprefix("Value error, ")
        raise UserError("normsets.invalid", file=origin, place=place, cause=cause) from error


def dump_norms(norms: NormSet) -> bytes:
    return norms.model_dump_json(indent=1, exclude_none=True).encode() + b"\n"
