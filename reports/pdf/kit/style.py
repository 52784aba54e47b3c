"""The page, the type and the colours. Colour only ever repeats what shape, weight or position already says."""

from dataclasses import dataclass, replace

from reportlab.lib.colors import Color, HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm

from reports.pdf.kit import fonts

PAGE_WIDTH, PAGE_HEIGHT = A4
LEFT_MARGIN = 20 * mm  # room for the holes of a binder
RIGHT_MARGIN = 14 * mm
TOP_MARGIN = 17 * mm
BOTTOM_MARGIN = 17 * mm
WIDTH = PAGE_WIDTH - LEFT_MARGIN - RIGHT_MARGIN
HEIGHT = PAGE_HEIGHT - TOP_MARGIN - BOTTOM_MARGIN

INK = HexColor("#1a1f26")
MUTED = HexColor("#565f6b")
RULE = HexColor("#aab2bc")
GRID = HexColor("#dde1e6")
TINT = HexColor("#f1f4f7")
WHITE = HexColor("#ffffff")
ACCENT = HexColor("#17456e")
ACCENT_LIGHT = HexColor("#5b8db8")
ACCENT_TINT = HexColor("#c5d6e6")
ALERT = HexColor("#b23a12")
ALERT_TINT = HexColor("#f3d8c4")
HAIRLINE = 0.4

REGULAR, BOLD = fonts.REGULAR, fonts.BOLD


@dataclass(frozen=True)
class Look:
    """How a paragraph is set. `align` is the share of a line's spare room that goes to its left."""

    size: float
    leading: float
    font: str = REGULAR
    colour: Color = INK
    align: float = 0
    space_before: float = 0
    space_after: float = 0
    keep_with_next: bool = False


def right(look: Look) -> Look:
    return replace(look, align=1)


def centred(look: Look) -> Look:
    return replace(look, align=0.5)


TITLE = Look(18, 22, BOLD, ACCENT)
PAGE_TITLE = Look(13, 16, BOLD, ACCENT, space_after=5)
KICKER = Look(10.5, 13.5, BOLD, ACCENT)
NAME = Look(17, 21.5, BOLD)
SUBTITLE = Look(13, 16, BOLD)
HEADING = Look(10.5, 13, BOLD, ACCENT, space_before=10, space_after=3, keep_with_next=True)
BODY = Look(9, 12)
STRONG = Look(9, 12, BOLD)
SMALL = Look(8, 10.2)
SMALL_STRONG = Look(8, 10.2, BOLD)
FINE = Look(7.4, 9.2)
NOTE = Look(7.2, 9.2, colour=MUTED)
