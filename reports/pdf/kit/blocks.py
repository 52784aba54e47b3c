"""Paragraphs and tables. Whatever string is passed in stays text: none of it is read as markup."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from html import escape
from typing import Any

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable, Paragraph, Table

from reports.pdf.kit import style

Cell = str | Flowable | Sequence[Flowable]
Command = tuple[Any, ...]  # of a reportlab table style

_CELL_PADDING = 4
_HYPHEN_AS_MINUS = re.compile(r"(?<![^\s(\[])-(?=\d)")
_SHORT_RUSSIAN_WORD = re.compile(r"(?<!\S)([авикоу]|(?<!\d\s)с|по|на|не|ни|за|из|от|до) ", re.IGNORECASE)
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:%|ms²?|мс²?|Hz|Гц|min|мин|s|с)(?!\w))")


def drawable(words: str) -> str:
    """One line that the font can draw. A character that it lacks is written as its code, so none is silently lost."""
    return "".join(map(_drawable_character, unicodedata.normalize("NFC", words)))


def _drawable_character(character: str) -> str:
    if character.isspace():
        return character if character == "\xa0" else " "
    if unicodedata.category(character) in ("Cc", "Cf"):
        return ""
    if ord(character) in style.CHARACTERS:
        return character
    similar = unicodedata.normalize("NFKC", character)
    return similar if all(ord(part) in style.CHARACTERS for part in similar) else f"[U+{ord(character):04X}]"


def typeset(sentence: str) -> str:
    """For the product's own words: true minus signs, and no line break before a unit or after a short preposition."""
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


def paragraph(words: str, look: ParagraphStyle = style.BODY, *, lead: str = "") -> Paragraph:
    """Line breaks are kept, and a word too long for the line is split. `lead` goes first, in bold."""
    opening = f'<font name="{style.BOLD}">{_markup(lead)}</font> ' if lead else ""
    return Paragraph(opening + _markup(words), look)


def _markup(words: str) -> str:
    return "<br/>".join(escape(drawable(line), quote=False) for line in words.splitlines())


def heading(words: str) -> Paragraph:
    return paragraph(words, style.HEADING)


def columns(
    rows: Sequence[Sequence[Cell]],
    widths: Sequence[float],
    *,
    commands: Sequence[Command] = (),
    repeat: int = 0,
    splits: bool = True,
) -> Table:
    """Cells set side by side with no rules or padding. A row taller than a page continues on the next."""
    cells = [[paragraph(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    bare: list[Command] = [
        ("FONT", (0, 0), (-1, -1), style.REGULAR),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")),
    ]
    return Table(
        cells,
        list(widths),
        style=[*bare, *commands],
        hAlign="LEFT",
        repeatRows=repeat,
        splitByRow=splits,
        splitInRow=splits,
    )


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


def _row(cells: Sequence[Cell], look: ParagraphStyle, numeric: Collection[int]) -> list[Cell]:
    flush_right = style.right(look)
    return [
        (paragraph(typeset(cell), flush_right) if column in numeric else paragraph(cell, look))
        if isinstance(cell, str)
        else cell
        for column, cell in enumerate(cells)
    ]
