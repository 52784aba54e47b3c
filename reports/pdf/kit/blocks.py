"""Paragraphs and tables. Whatever string is passed in stays text: none of it is read as markup."""

import re
from collections.abc import Collection, Sequence
from html import escape
from typing import Any

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import CondPageBreak, Flowable, Paragraph, Table

from reports.pdf.kit import style
from reports.pdf.kit.fonts import drawable

Cell = str | Flowable | Sequence[Flowable]
Command = tuple[Any, ...]  # of a reportlab TableStyle

_CELL_PADDING = 4
_MOST_PADDING = 12  # left and right together, in any table that sets its own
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
    if stringWidth(line, font, size) <= width:
        return line
    for kept in range(min(len(line) // 2, int(width / size * 2)), 0, -1):
        if stringWidth(shorter := f"{line[:kept]}…{line[-kept:]}", font, size) <= width:
            return shorter
    return "…"


def paragraph(words: str, text_style: ParagraphStyle = style.BODY, *, lead: str = "") -> Paragraph:
    """Line breaks are kept, and a word too long for the line is split. `lead` goes first, in bold."""
    return Paragraph(_markup(lead, words), text_style)


def run_in(items: Sequence[tuple[str, str]], text_style: ParagraphStyle) -> Paragraph:
    """Pairs of a bold lead and its words, one after another with no line breaks."""
    return Paragraph(" ".join(_markup(lead, words, line_break=" ") for lead, words in items), text_style)


def _markup(lead: str, words: str, line_break: str = "<br/>") -> str:
    def escaped(lines: str) -> str:
        return line_break.join(escape(drawable(line), quote=False) for line in lines.splitlines())

    return f'<font name="{style.BOLD}">{escaped(lead)}</font> {escaped(words)}' if lead else escaped(words)


def heading(words: str, *, gap: float = 0, keep_with_next: bool = True) -> Paragraph:
    """`gap` is added to the usual space above it, and may be negative."""
    above = style.HEADING.spaceBefore + gap
    return paragraph(words, ParagraphStyle("", style.HEADING, spaceBefore=above, keepWithNext=keep_with_next))


def over_long_table(words: str, *, gap: float = 0) -> list[Flowable]:
    """A heading that starts on this page if a few rows fit under it. A plain one would move with the whole table."""
    return [CondPageBreak(_LEAST_ROOM), heading(words, gap=gap, keep_with_next=False)]


class _Table(Table):
    """A row is divided only where moving it whole would leave over half a page empty."""

    def split(self, availWidth: float, availHeight: float) -> list[Flowable]:
        self.splitInRow = self.splitByRow and availHeight > style.HEIGHT / 2
        return super().split(availWidth, availHeight)


def columns(
    rows: Sequence[Sequence[Cell]],
    widths: Sequence[float],
    *,
    commands: Sequence[Command] = (),
    splits: bool = True,
) -> Table:
    """Cells set side by side with no rules or padding. A row taller than a page continues on the next."""
    return _table([[_parts(cell) for cell in row] for row in rows], widths, commands, repeat=0, splits=splits)


def _table(
    cells: list[list[Any]], widths: Sequence[float], commands: Sequence[Command], *, repeat: int, splits: bool
) -> Table:
    bare: list[Command] = [
        ("FONT", (0, 0), (-1, -1), style.REGULAR, style.SMALL.fontSize, style.SMALL.leading),
        ("TEXTCOLOR", (0, 0), (-1, -1), style.INK),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")),
    ]
    square_ended = [(*command, "butt") if command[0].startswith("LINE") else command for command in commands]
    return _Table(cells, list(widths), style=bare + square_ended, hAlign="LEFT", repeatRows=repeat, splitByRow=splits)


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
) -> Table:
    """A ruled table whose header repeats on every page.

    `shares` are the columns' relative widths, and the columns listed in `numeric` are set flush right.
    """
    widths = [width * share / sum(shares) for share in shares]
    cells = [
        [
            _cell(cell, style.SMALL if number else style.SMALL_STRONG, room, numeric=column in numeric)
            for column, (cell, room) in enumerate(zip(row, widths, strict=True))
        ]
        for number, row in enumerate([header, *rows])
    ]
    ruled: list[Command] = [
        ("FONTNAME", (0, 0), (-1, 0), style.BOLD),
        *(("ALIGN", (column, 0), (column, -1), "RIGHT") for column in numeric),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("LINEBELOW", (0, 1), (-1, -1), style.HAIRLINE, style.GRID),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, style.INK),
        ("TOPPADDING", (0, 0), (-1, -1), padding),
        ("BOTTOMPADDING", (0, 0), (-1, -1), padding + 0.5),
        ("LEFTPADDING", (1, 0), (-1, -1), _CELL_PADDING),
        ("RIGHTPADDING", (0, 0), (-2, -1), _CELL_PADDING),
    ]
    return _table(cells, widths, [*ruled, *commands], repeat=1, splits=True)


def _cell(cell: Cell, text_style: ParagraphStyle, width: float, *, numeric: bool) -> str | list[Flowable]:
    """A line that fits stays a string, which a table draws as it stands and much faster than a paragraph."""
    if not isinstance(cell, str) or not cell:
        return _parts(cell)
    words = typeset(cell) if numeric else cell
    line = drawable(words).strip()
    fits = stringWidth(line, text_style.fontName, text_style.fontSize) <= width - _MOST_PADDING
    if fits and len(words.splitlines()) == 1:
        return line
    return [paragraph(words, style.right(text_style) if numeric else text_style)]
