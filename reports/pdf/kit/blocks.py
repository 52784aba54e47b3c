"""Paragraphs and tables. Whatever string is passed in stays text: none of it is read as markup."""

import re
from collections.abc import Collection, Sequence

from reports.pdf.kit import style
from reports.pdf.kit.flow import Flowable, PageBreak
from reports.pdf.kit.fonts import drawable, width_of
from reports.pdf.kit.grid import Command as Command
from reports.pdf.kit.grid import Grid
from reports.pdf.kit.style import Look
from reports.pdf.kit.text import Text

Cell = str | Flowable | Sequence[Flowable]

_CELL_PADDING = 4
_LEAST_ROOM = 90
_HYPHEN_AS_MINUS = re.compile(r"(?<![^\s(\[])-(?=\d)")
_SHORT_RUSSIAN_WORD = re.compile(r"(?<!\S)([авикоу]|(?<!\d\s)с|по|на|не|ни|за|из|от|до) ", re.IGNORECASE)
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:%|ms²?|мс²?|Hz|Гц|min|мин|s|с)(?!\w))| (?=—)")


def typeset(sentence: str) -> str:
    """For the product's own words: true minus signs, and no break before a unit or dash or after a preposition."""
    signed = _HYPHEN_AS_MINUS.sub("−", sentence)
    return _SHORT_RUSSIAN_WORD.sub("\\1\xa0", _SPACE_BEFORE_UNIT.sub("\xa0", signed))


def shortened(words: str, width: float, *, font: str = style.REGULAR, size: float) -> str:
    """One line no wider than `width`; a longer one loses its middle."""
    line = drawable(words)
    if width_of(line, font, size) <= width:
        return line
    for kept in range(min(len(line) // 2, int(width / size * 2)), 0, -1):
        if width_of(shorter := f"{line[:kept]}…{line[-kept:]}", font, size) <= width:
            return shorter
    return "…"


def paragraph(words: str, look: Look = style.BODY, *, lead: str = "") -> Text:
    """Line breaks are kept, and a word too long for the line is split. `lead` goes first, in bold."""
    return Text.of(words, look, lead)


def heading(words: str) -> Text:
    return paragraph(words, style.HEADING)


def over_long_table(words: str) -> list[Flowable]:
    """A heading that starts on this page if a few rows fit under it. A plain one would move with the whole table."""
    title = heading(words)
    title.keep_with_next = False
    return [PageBreak(_LEAST_ROOM), title]


def columns(
    rows: Sequence[Sequence[Cell]],
    widths: Sequence[float],
    *,
    commands: Sequence[Command] = (),
    repeat: int = 0,
    splits: bool = True,
) -> Grid:
    """Cells set side by side with no rules or padding. A row taller than a page continues on the next."""
    return Grid.of([[_parts(cell) for cell in row] for row in rows], widths, commands, repeat=repeat, splits=splits)


def _parts(cell: Cell) -> list[Flowable]:
    if isinstance(cell, str):
        return [paragraph(cell)] if cell else []
    return [cell] if isinstance(cell, Flowable) else list(cell)


def table(
    header: Sequence[Cell],
    rows: Sequence[Sequence[Cell]],
    shares: Sequence[float],
    *,
    width: float = style.WIDTH,
    numeric: Collection[int] = (),
    padding: float = 2,
    commands: Sequence[Command] = (),
) -> Grid:
    """A ruled table whose header repeats on every page.

    `shares` are the columns' relative widths, and the columns listed in `numeric` are set flush right.
    """
    cells = [_row(header, style.SMALL_STRONG, numeric), *(_row(row, style.SMALL, numeric) for row in rows)]
    ruled: list[Command] = [
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("LINEBELOW", (0, 1), (-1, -1), style.HAIRLINE, style.GRID),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, style.INK),
        ("TOPPADDING", (0, 0), (-1, -1), padding),
        ("BOTTOMPADDING", (0, 0), (-1, -1), padding + 0.5),
        ("LEFTPADDING", (1, 0), (-1, -1), _CELL_PADDING),
        ("RIGHTPADDING", (0, 0), (-2, -1), _CELL_PADDING),
    ]
    return columns(cells, [width * share / sum(shares) for share in shares], commands=[*ruled, *commands], repeat=1)


def _row(cells: Sequence[Cell], look: Look, numeric: Collection[int]) -> list[Cell]:
    flush_right = style.right(look)
    return [
        (paragraph(typeset(cell), flush_right) if column in numeric else paragraph(cell, look))
        if isinstance(cell, str)
        else cell
        for column, cell in enumerate(cells)
    ]
