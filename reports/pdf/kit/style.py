"""The page, the type and the colours. Colour only ever repeats what shape, weight or position already says."""

from pathlib import Path

import fontpkg_fira_sans
from reportlab.lib.colors import Color, HexColor
from reportlab.lib.enums import TA_CENTER, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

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


def _embed(weight: str) -> TTFont:
    font = TTFont(f"FiraSans-{weight}", str(Path(fontpkg_fira_sans.ROOT, "files", f"FiraSans-{weight}.ttf")))
    pdfmetrics.registerFont(font)
    return font


_REGULAR_FONT = _embed("Regular")
REGULAR: str = _REGULAR_FONT.fontName
BOLD: str = _embed("SemiBold").fontName
CHARACTERS = frozenset(_REGULAR_FONT.face.charToGlyph)  # the code points that the font can draw
pdfmetrics.registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD, italic=REGULAR, boldItalic=BOLD)


def _style(name: str, size: float, leading: float, font: str = REGULAR, colour: Color = INK) -> ParagraphStyle:
    return ParagraphStyle(name, fontName=font, bulletFontName=font, fontSize=size, leading=leading, textColor=colour)


def right(style: ParagraphStyle) -> ParagraphStyle:
    return ParagraphStyle(style.name, style, alignment=TA_RIGHT)


def centred(style: ParagraphStyle) -> ParagraphStyle:
    return ParagraphStyle(style.name, style, alignment=TA_CENTER)


TITLE = _style("title", 18, 22, BOLD, ACCENT)
PAGE_TITLE = ParagraphStyle("page title", _style("page title", 13, 16, BOLD, ACCENT), spaceAfter=5)
KICKER = _style("kicker", 10.5, 13.5, BOLD, ACCENT)
NAME = _style("name", 17, 21.5, BOLD)
SUBTITLE = _style("subtitle", 13, 16, BOLD)
HEADING = ParagraphStyle(
    "heading", _style("heading", 10.5, 13, BOLD, ACCENT), spaceBefore=10, spaceAfter=3, keepWithNext=True
)
BODY = _style("body", 9, 12)
STRONG = _style("strong", 9, 12, BOLD)
SMALL = _style("small", 8, 10.2)
SMALL_STRONG = _style("small strong", 8, 10.2, BOLD)
FINE = _style("fine", 7.4, 9.2)
NOTE = _style("note", 7.2, 9.2, colour=MUTED)
