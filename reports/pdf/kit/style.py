"""The page, the type and the colours. Colour only ever repeats what shape, weight or position already says."""

from functools import cache

from reportlab.lib.colors import Color, HexColor
from reportlab.lib.enums import TA_CENTER, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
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


def text_style(size: float, leading: float, font: str = REGULAR, colour: Color = INK) -> ParagraphStyle:
    return ParagraphStyle("", fontName=font, fontSize=size, leading=leading, textColor=colour, spaceShrinkage=0)


@cache
def right(base: ParagraphStyle) -> ParagraphStyle:
    return ParagraphStyle("", base, alignment=TA_RIGHT)


@cache
def centred(base: ParagraphStyle) -> ParagraphStyle:
    return ParagraphStyle("", base, alignment=TA_CENTER)


TITLE = text_style(18, 22, BOLD, ACCENT)
PAGE_TITLE = ParagraphStyle("", text_style(13, 16, BOLD, ACCENT), spaceAfter=5)
KICKER = text_style(10.5, 13.5, BOLD, ACCENT)
NAME = text_style(17, 21.5, BOLD)
SUBTITLE = text_style(13, 16, BOLD)
HEADING = ParagraphStyle("", text_style(10.5, 13, BOLD, ACCENT), spaceBefore=10, spaceAfter=3)
BODY = text_style(9, 12)
STRONG = text_style(9, 12, BOLD)
SMALL = text_style(8, 10.2)
SMALL_STRONG = text_style(8, 10.2, BOLD)
FINE = text_style(7.4, 9.2)
NOTE = text_style(7.2, 9.2, colour=MUTED)
