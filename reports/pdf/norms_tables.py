"""A cohort's worded tables on paper."""

from collections.abc import Sequence

from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable, KeepTogether

from norms.messages import Message
from reports.cohort_tables import Titled
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Command, heading, over_long_table, paragraph, table, typeset
from reports.pdf.kit.flow import space
from reports.pdf.kit.fonts import drawable
from reports.wording import Language, plain

_ROWS_KEPT_TOGETHER = 26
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
    if (excess := sum(shares) - style.WIDTH) > 0:  # the widest column wraps, so that a date or an id need not
        widest = max(shares)
        shares[shares.index(widest)] = max(widest - excess, min(widest, _WIDEST_HEADING))
    width, numeric = min(style.WIDTH, _MOST_STRETCH * sum(shares)), range(content.labels, len(header))
    parts: list[Flowable] = [table(header, rows, shares, width=width, numeric=numeric, padding=1.3, commands=commands)]
    if content.note:
        parts += [space(3), paragraph(typeset(content.note), style.NOTE)]
    if len(rows) <= _ROWS_KEPT_TOGETHER:
        return [KeepTogether([heading(content.title), *parts])]
    return [*over_long_table(content.title), *parts]


def warning_lines(warnings: Sequence[Message], lang: Language) -> list[Flowable]:
    return [part for w in warnings for part in (space(3), paragraph(plain(w, lang), style.SMALL, lead="!"))]


def _needed_width(title: str, cells: Sequence[str]) -> float:
    """A heading may wrap between its words."""

    def width(words: str, font: str) -> float:
        return stringWidth(drawable(words), font, style.SMALL.fontSize)

    longest_word = max((width(word, style.BOLD) for word in title.split()), default=0)
    widest = max(min(longest_word, _WIDEST_HEADING), *(width(cell, style.REGULAR) for cell in cells))
    return min(widest, _WIDEST_COLUMN) + _PADDING
