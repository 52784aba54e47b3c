"""A cohort's worded tables on paper."""

from collections.abc import Sequence

from reportlab.platypus import CondPageBreak, Flowable, KeepTogether, Spacer

from norms.messages import Message
from reports.cohort_tables import Titled
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Command, heading, paragraph, table, typeset
from reports.pdf.kit.fonts import drawable, width_of
from reports.wording import Language
from reports.wording.flags import plain

_ROWS_KEPT_TOGETHER = 26
_LEAST_ROOM = 90
_PADDING = 9
_WIDEST_COLUMN = 0.55 * style.WIDTH
_WIDEST_HEADING = 0.25 * style.WIDTH
_MOST_STRETCH = 1.8


def titled_table(content: Titled, *, commands: Sequence[Command] = ()) -> list[Flowable]:
    """Nothing for a table with no rows. Columns are as wide as their contents need."""
    header, *rows = content.rows
    if not rows:
        return []
    shares = [_needed_width(title, cells) for title, *cells in zip(*content.rows, strict=True)]
    width, numeric = min(style.WIDTH, _MOST_STRETCH * sum(shares)), range(content.labels, len(header))
    parts: list[Flowable] = [table(header, rows, shares, width=width, numeric=numeric, padding=1.3, commands=commands)]
    if content.note:
        parts += [Spacer(0, 3), paragraph(typeset(content.note), style.NOTE)]
    title = heading(content.title)
    if len(rows) <= _ROWS_KEPT_TOGETHER:
        return [KeepTogether([title, *parts])]
    title.keepWithNext = False  # or a long table would start on a page of its own
    return [CondPageBreak(_LEAST_ROOM), title, *parts]


def warning_lines(warnings: Sequence[Message], lang: Language) -> list[Flowable]:
    return [part for w in warnings for part in (Spacer(0, 3), paragraph(plain(w, lang), style.SMALL, lead="!"))]


def _needed_width(title: str, cells: Sequence[str]) -> float:
    """A heading may wrap between its words."""

    def width(words: str, font: str) -> float:
        return width_of(drawable(words), font, style.SMALL.size)

    longest_word = max((width(word, style.BOLD) for word in title.split()), default=0)
    widest = max(min(longest_word, _WIDEST_HEADING), *(width(cell, style.REGULAR) for cell in cells))
    return min(widest, _WIDEST_COLUMN) + _PADDING
