"""Lines to sign on, each with its caption."""

from collections.abc import Sequence
from typing import NamedTuple

from reportlab.platypus import Flowable

from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, Command, columns, paragraph, shortened
from reports.pdf.kit.flow import space

_HEIGHT, _GAP = 25, 9
_MOST_LINES = 5  # the fields are never split, so they have to fit a page


class Field(NamedTuple):
    caption: str
    share: float  # of the width, against the others'
    entry: str = ""


def fields(row: Sequence[Field]) -> Flowable:
    unit = (style.WIDTH - _GAP * (len(row) - 1)) / sum(field.share for field in row)
    widths: list[float] = []
    entries: list[Cell] = []
    captions: list[Cell] = []
    for field in row:
        entry = shortened(field.entry, _MOST_LINES * unit * field.share, size=style.BODY.fontSize)
        widths += [unit * field.share, _GAP]
        entries += [paragraph(entry), space(_HEIGHT)]
        captions += [paragraph(field.caption, style.NOTE), ""]
    commands: list[Command] = [
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        *(("LINEBELOW", (column, 0), (column, 0), 0.6, style.INK) for column in range(0, len(widths), 2)),
        ("TOPPADDING", (0, 1), (-1, 1), 1),
    ]
    return columns([entries, captions], widths, commands=commands, splits=False)
