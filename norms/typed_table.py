"""A norm set from a table of band edges that someone typed, in English or Russian.

A heading names the eight percentiles, and each row under it a factor. The table may also stand on its side.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile, zip_longest

from pydantic import ValidationError

from norms.building import checked_cuts, checked_name
from norms.messages import Message, UserError, say
from norms.sets import CLASS_LENGTHS, PERCENTILES, WINDOW_LENGTHS, Group, NormSet, Origin, Scale
from norms.states import FACTORS, Factor

Row = Sequence[str]

_FACTOR_NAMES: dict[Factor, str] = {
    "sdnn": "sdnn",
    "b1": "[bв]1",
    "mean_nn": "(mean|m|м|средн[а-я]+)(nn|rr)|rrnn",
}
_UNIT = "(ms|msec|мс|мсек)?"
_WINDOW_WORD = re.compile("window|length|окн|длин")
_NAMED_LENGTH = re.compile(
    rf"(?:{_WINDOW_WORD.pattern})\D{{0,15}}(\d+)|(\d{{1,4}})[ -]?(?:r-?r|beat|interval|удар|интервал)"
)
_CUT_WORD = re.compile(f"(cut|cutoff|threshold|порог|граница){_UNIT}")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?")


@dataclass(frozen=True)
class _Heading:
    """The columns of the edges, the cut and the window length."""

    edges: list[int]
    cut: int | None
    window: int | None

    @property
    def columns(self) -> set[int | None]:
        return {*self.edges, self.cut, self.window}


def parse_table(
    rows: Sequence[Row],
    *,
    file: str,
    name: str,
    origin: Origin,
    group: Group | None = None,
    cut_percentiles: Mapping[Factor, float] | None = None,
) -> NormSet:
    """Rows that name no window length are for 256 intervals."""
    name, cuts = checked_name(name), checked_cuts(cut_percentiles)
    if not any(map(_heading, rows)):
        rows = _turned(rows)
    try:
        return NormSet(
            format_version=1,
            name=name,
            provisional=False,
            group=group or Group(),
            origin=origin,
            cut_percentiles=cuts,
            windows=_windows(rows, cuts),
        )
    except UserError as error:
        raise UserError("cohort.in_file", file=file, cause=error.message) from error
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise UserError("cohort.in_file", file=file, cause=say("cohort.table_invalid", cause=cause)) from error


def _turned(rows: Sequence[Row]) -> list[Row]:
    """A table with the percentiles down a column, as one with them across. A title over it stays on top."""
    titles = list(takewhile(lambda row: sum(bool(cell.strip()) for cell in row) <= 1, rows))
    return [*titles, *zip_longest(*rows[len(titles) :], fillvalue="")]


def _windows(rows: Sequence[Row], cuts: Mapping[Factor, float]) -> dict[int, dict[Factor, Scale]]:
    windows: dict[int, dict[Factor, Scale]] = {}
    for length, factor, heading, row in _factor_rows(rows):
        place = _place(factor, length)
        if factor in windows.setdefault(length, {}):
            raise UserError("cohort.table_twice", place=place)
        windows[length][factor] = _scale(heading, row, place, cuts[factor])
    if not windows.keys() & CLASS_LENGTHS:
        raise UserError("cohort.table_no_heading", percentiles=" | ".join(map(str, PERCENTILES)))
    for length, scales in windows.items():
        if missing := [factor for factor in FACTORS if factor not in scales]:
            raise UserError("cohort.table_missing", place=_place(missing[0], length))
    return {length: {factor: windows[length][factor] for factor in FACTORS} for length in sorted(windows, reverse=True)}


def _factor_rows(rows: Sequence[Row]) -> Iterator[tuple[int, Factor, _Heading, Row]]:
    heading, length = None, str(WINDOW_LENGTHS[0])
    width = max(map(len, rows), default=0)
    for short in rows:
        row = [*short, *[""] * (width - len(short))]
        if found := _heading(row):
            heading, length = found, _named_length(row) or length
        elif heading and any(_number(row[column]) is not None for column in heading.edges):
            if heading.window is not None:
                length = row[heading.window].strip() or length  # typed once for a merged cell
            if _number(length) not in WINDOW_LENGTHS:
                raise UserError("cohort.table_bad_length", typed=length, lengths=WINDOW_LENGTHS)
            labels = [cell.strip() for column, cell in enumerate(row) if column not in heading.columns and cell.strip()]
            yield int(_number(length) or 0), _factor(labels), heading, row
        else:
            length = _named_length(row) or length


def _heading(row: Row) -> _Heading | None:
    numbers = [_percentile(cell) for cell in row]
    if not set(PERCENTILES) <= set(numbers):
        return None
    words = [_squeezed(cell) for cell in row]
    return _Heading(
        edges=[numbers.index(percentile) for percentile in PERCENTILES],
        cut=next((column for column, word in enumerate(words) if _CUT_WORD.fullmatch(word)), None),
        window=next((column for column, w in enumerate(words) if _WINDOW_WORD.search(w) and w.isalpha()), None),
    )


def _named_length(row: Row) -> str:
    """The number in a title such as "Window 128" or "Norms, 64 R-R"."""
    found = _NAMED_LENGTH.search(" ".join(cell for cell in row if _percentile(cell) not in PERCENTILES).casefold())
    return found[1] or found[2] if found else ""


def _factor(labels: list[str]) -> Factor:
    # A number in a column that we do not know could be a window length or a cut.
    if stray := [label for label in labels if _number(label) is not None]:
        raise UserError("cohort.table_stray", typed=stray[0])
    for factor, pattern in _FACTOR_NAMES.items():
        if any(re.fullmatch(f"({pattern}){_UNIT}", _squeezed(label)) for label in labels):
            return factor
    raise UserError("cohort.table_bad_factor", typed=" ".join(labels))


def _scale(heading: _Heading, row: Row, place: Message, cut_percentile: float) -> Scale:
    edges = tuple(_value(row[column], place) for column in heading.edges)
    for low, high in pairwise(edges):
        if low >= high:
            raise UserError("cohort.table_not_rising", place=place, low=low, high=high)
    scale = Scale(edges=edges, cut=edges[0])
    if heading.cut is None or not row[heading.cut].strip():
        exact = dict(zip(PERCENTILES, edges, strict=True))
        return Scale(edges=edges, cut=exact.get(cut_percentile, scale.value_at(cut_percentile)))
    cut = _value(row[heading.cut], place)
    stated, typed = scale.place(scale.value_at(cut_percentile)), scale.place(cut)
    if stated.band != typed.band or (cut_percentile in PERCENTILES and cut != stated.value):
        raise UserError("cohort.table_cut", place=place, cut=cut, found=typed.percentile, stated=cut_percentile)
    return Scale(edges=edges, cut=cut)


def _value(cell: str, place: Message) -> float:
    if (value := _number(cell)) is None:
        raise UserError("cohort.table_not_number", place=place, typed=cell.strip()[:40])
    return value


def _number(cell: str) -> float | None:
    written = re.sub(r"^(\d)\s(?=\d{3}\b)", r"\1", cell.strip(" \xa0*"))  # 1 070
    written = written.replace(",", ".").replace("−", "-")
    return float(written) if len(written) < 40 and _NUMBER.fullmatch(written) else None


def _percentile(cell: str) -> float | None:
    return _number(re.sub(r"^\s*[pPрР]|%", "", cell))


def _squeezed(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.casefold().replace("₁", "1"))


def _place(factor: Factor, length: int) -> Message:
    return say("cohort.factor_at", factor=say(f"terms.{factor}"), length=length)
