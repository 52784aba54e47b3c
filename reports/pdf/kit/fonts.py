"""The two embedded fonts, and what they can draw."""

import unicodedata
from functools import cache
from pathlib import Path

import fontpkg_fira_sans
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

REGULAR, BOLD = "FiraSans-Regular", "FiraSans-SemiBold"
_ALPHABET = "".join(map(chr, range(ord("А"), ord("я") + 1))) + "Ёё№«»“”’–—−·•…←→±×²³⁰¹⁴⁵⁶⁻≥≤≈παλΔäé"


def _register(name: str) -> TTFont:
    font = TTFont(name, str(Path(fontpkg_fira_sans.ROOT, "files", f"{name}.ttf")))
    registerFont(font)
    return font


_FONTS = [_register(REGULAR), _register(BOLD)]
CHARACTERS = frozenset.intersection(*(frozenset(font.face.charToGlyph) for font in _FONTS))  # as code points


def reserve_alphabet(canvas: Canvas) -> None:
    """Call it first. Nearly all documents then embed the same letters, so a bundle of them holds each font once."""
    never_drawn = canvas.beginText()
    for font in (REGULAR, BOLD):
        never_drawn.setFont(font, 1)
        never_drawn.textOut(_ALPHABET)


def drawable(words: str) -> str:
    """One line that the font can draw. A character that it lacks is written as its code, so none is silently lost."""
    return "".join(map(_drawable_character, unicodedata.normalize("NFC", words)))


@cache
def _drawable_character(character: str) -> str:
    if character.isspace():
        return character if character == "\xa0" else " "
    if unicodedata.category(character) in ("Cc", "Cf"):
        return ""
    if ord(character) in CHARACTERS:
        return character
    similar = unicodedata.normalize("NFKC", character)
    return similar if all(ord(part) in CHARACTERS for part in similar) else f"[U+{ord(character):04X}]"
