"""What people type into forms."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from norms.messages import UserError, say
from norms.model import Model
from norms.sets import Group
from norms.states import FACTORS, Factor
from screening.recording import Reading
from screening.support.typed_values import parse_age, parse_sex

Seen = TypeVar("Seen", bound=Model)


def typed_number(typed: str, label_key: str) -> float | None:
    """A positive number with a decimal point or comma. `label_key` names the field in the catalogue."""
    if not typed.strip():
        return None
    try:
        value = float(typed.replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise UserError("web_import.not_a_number", field=say(label_key), typed=typed)
    return value


def seen_on_opening(kind: type[Seen], sent: str | None) -> Seen | None:
    """From a hidden field, in which a form says what it was opened on. A program that posts may leave it out."""
    try:
        return kind.model_validate_json(sent) if sent else None
    except ValueError as error:
        raise UserError("web.bad_request") from error


def typed_reading(typed: Mapping[str, str], prefix: str = "", *, resp_file: Path | None = None) -> Reading:
    """From the fields of the `reading_options` macro."""
    given = {name: typed.get(prefix + name, "").strip() for name in Reading.model_fields}
    rates = {name: typed_number(given[name], f"web_import.reading_{name}") for name in ("rate", "resp_rate")}
    words = {name: value or None for name, value in given.items()} | {"optical": bool(given["optical"])}
    try:
        return Reading.model_validate(words | rates | {"resp_file": resp_file and str(resp_file)})
    except ValueError as error:
        raise UserError("web.bad_request") from error


def typed_group(typed: Mapping[str, str]) -> Group:
    youngest, oldest = parse_age(typed.get("age_from")), parse_age(typed.get("age_to"))
    if youngest is not None and oldest is not None and youngest > oldest:
        raise UserError("cohort.bad_limits", low=youngest, high=oldest)
    return Group(sex=parse_sex(typed.get("sex")), age_from=youngest, age_to=oldest)


def typed_cuts(typed: Mapping[str, str]) -> dict[Factor, float]:
    percentiles = {factor: typed_number(typed.get(f"cut_{factor}", ""), f"terms.{factor}") for factor in FACTORS}
    return {factor: percentile for factor, percentile in percentiles.items() if percentile}
