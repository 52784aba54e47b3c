"""The `people` commands that put a slip right."""

from typing import TYPE_CHECKING, Annotated, Literal

from fscreen.cli.framework import argument, command, group, option
from fscreen.cli.options import AsJson, Common, PdfOption, ReadingOptions, warn_of_short_ranges
from fscreen.cli.output import warn
from fscreen.cli.people import PersonId, show_people
from fscreen.cli.screen import StageOptions
from fscreen.cli.stored import ScreeningKey, chosen_screening, show_revised
from norms.messages import UsageError
from reports.wording import text

if TYPE_CHECKING:
    from screening.protocol import Part
    from screening.visit import StageInput

app = group("cli.people_about")
_Part = Literal["supine", "pre", "post", "paced"]


@command(app, "correct", "journal.cli_correct")
def correct(
    common: Common,
    person_id: PersonId,
    stages: StageOptions,
    reading: ReadingOptions,
    screening: ScreeningKey = None,
    day: Annotated[str | None, option("journal.cli_new_date", "--date", metavar="DATE")] = None,
    group_name: Annotated[str | None, option("journal.cli_new_group", "--group", metavar="NAME")] = None,
    owner: Annotated[str | None, option("journal.cli_new_person", "--person", metavar="ID")] = None,
    swap: Annotated[tuple[str, str] | None, option("journal.cli_swap", "--swap", metavar="STAGE STAGE")] = None,
    drop: Annotated[_Part | None, option("journal.cli_drop", "--drop")] = None,
    pdf: PdfOption = None,
    as_json: AsJson = False,
) -> None:
    from screening.support.typed_values import parse_date

    lab, current = common.lab, chosen_screening(common, person_id, screening)
    with lab.stored_inputs(current.screening) as kept:
        inputs = _with_files(_rearranged(kept, swap, drop), stages, reading)
        warn_of_short_ranges(inputs, common.lang)
        filed = lab.correct(current.screening, inputs=inputs, date=parse_date(day), group=group_name, person=owner)
    if filed.result == current.key:
        warn(text("journal.nothing_changed", common.lang))
    show_revised(common, filed, pdf, as_json=as_json)


@command(app, "merge", "journal.cli_merge")
def merge(
    common: Common,
    duplicate: Annotated[str, argument("journal.cli_duplicate", metavar="ID")],
    into: Annotated[str, option("journal.cli_into", "--into", metavar="ID")],
) -> None:
    show_people([common.lab.merge_people(duplicate, into=into)], common.lang, as_json=False)


def _rearranged(
    kept: "dict[Part, StageInput]", swap: tuple[str, str] | None, drop: "Part | None"
) -> "dict[Part, StageInput]":
    from screening.protocol import PARTS

    pair = [part for part in PARTS if part in (swap or ())]
    if swap and len(pair) != len(swap):
        raise UsageError("journal.bad_swap", stages=PARTS)
    other = dict(zip(pair, reversed(pair), strict=True))
    return {other.get(part, part): given for part, given in kept.items() if part != drop}


def _with_files(
    kept: "dict[Part, StageInput]", stages: StageOptions, reading: ReadingOptions
) -> "dict[Part, StageInput]":
    """Reading options go with the new files, or with the stored ones where none is new."""
    from screening.protocol import PARTS
    from screening.support.typed_values import parse_range

    files = {part: file for part in PARTS if (file := getattr(stages, part))}
    inputs = kept | (stages.inputs(reading) if stages.recording else {p: reading.of(f) for p, f in files.items()})
    if not (files or stages.recording):
        inputs = {part: _read_anew(given, reading) for part, given in inputs.items()}
    for part in PARTS:
        if typed := getattr(stages, f"{part}_range"):
            if part not in inputs:
                raise UsageError("cli.range_without_file", stage=part)
            inputs[part] = inputs[part].model_copy(
                update=dict(zip(("from_s", "to_s"), parse_range(typed), strict=True))
            )
    return inputs


def _read_anew(given: "StageInput", reading: ReadingOptions) -> "StageInput":
    """Manual edits name beats by their times, which another way of reading may move."""
    options = reading.reading.model_dump(exclude_defaults=True)
    read = given.reading.model_copy(update=options)
    moved = any(getattr(read, name) != getattr(given.reading, name) for name in ("channel", "rate", "unit", "signal"))
    span = {name: value for name in ("from_s", "to_s") if (value := getattr(reading, name)) is not None}
    return given.model_copy(update={"reading": read, "edits": () if moved else given.edits, **span})
