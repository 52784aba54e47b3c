"""The two embedded fonts: what they can draw, how wide it is, and the PDF operators that write it.

reportlab's text objects do the same at several times the cost, which in a batch would be most of the work.
"""

import unicodedata
import zlib
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import fontpkg_fira_sans
from reportlab.lib.colors import Color
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

# Every document embeds these, beside ASCII, so that the fonts' subsets are the same in nearly all and are cut once.
_ALPHABET = "".join(map(chr, range(ord("А"), ord("я") + 1))) + "Ёё№«»“”’–—−·•…←→±×²³⁰¹⁴⁵⁶⁻≥≤≈παλΔäé"


def _embed(weight: str) -> Any:
    font: Any = TTFont(f"FiraSans-{weight}", str(Path(fontpkg_fira_sans.ROOT, "files", f"FiraSans-{weight}.ttf")))
    face, add_subset = font.face, font.face.addSubsetObjects
    cut = lru_cache(maxsize=4)(face.makeSubset)

    def add_packed_subset(document: Any, name: str, codes: list[int]) -> object:
        descriptor = add_subset(document, name, tuple(codes))
        stream = document.idToObject[document.idToObject[descriptor.name]["FontFile2"].name]
        stream.filters = [_PackedOnce]
        return descriptor

    face.makeSubset, face.addSubsetObjects = cut, add_packed_subset
    face.getCharWidth = lambda code: (
        f"{face.charWidths.get(code, face.defaultWidth):g}"
    )  # only ever written to the file
    pdfmetrics.registerFont(font)
    return font


class _PackedOnce:
    """A stream filter for what is the same in every document."""

    pdfname = "FlateDecode"
    encode = staticmethod(lru_cache(maxsize=8)(zlib.compress))


_FONTS = {font.fontName: font for font in map(_embed, ("Regular", "SemiBold"))}
REGULAR, BOLD = _FONTS
_EVERYDAY = frozenset(_ALPHABET + "\xa0" + "".join(map(chr, range(32, 127))))
_EVERYDAY_CODES: dict[int, str] = {}  # in hexadecimal; alike in both fonts and in every document
CHARACTERS = frozenset(_FONTS[REGULAR].face.charToGlyph)  # the code points that the font can draw


def reserve_alphabet(canvas: Canvas) -> None:
    """Before anything is written on a canvas."""
    for font in _FONTS.values():
        ((_, codes),) = font.splitString(everyday := "".join(sorted(_EVERYDAY)), _document(canvas))
        _EVERYDAY_CODES.update((ord(character), f"{code:02x}") for character, code in zip(everyday, codes, strict=True))


def drawable(words: str) -> str:
    """One line that the font can draw. A character that it lacks is written as its code, so none is silently lost."""
    if _EVERYDAY.issuperset(words):
        return words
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


def width_of(line: str, font: str, size: float) -> float:
    """Of a drawable line, in points."""
    return sum(map(_widths(font).__getitem__, line)) * size


class _Widths(dict[str, float]):
    def __init__(self, font: str) -> None:
        self._face = _FONTS[font].face

    def __missing__(self, character: str) -> float:
        self[character] = self._face.charWidths[ord(character)] / 1000
        return self[character]


_widths = cache(_Widths)


def showing(canvas: Canvas, line: str, font: str, size: float) -> str:
    """The operators that write a drawable line where the text cursor stands."""
    embedded, document = _FONTS[font], _document(canvas)
    if _EVERYDAY.issuperset(line):
        return f"{embedded.getSubsetInternalName(0, document)} {size:g} Tf <{line.translate(_EVERYDAY_CODES)}> Tj"
    return " ".join(
        f"{embedded.getSubsetInternalName(subset, document)} {size:g} Tf <{codes.hex()}> Tj"
        for subset, codes in embedded.splitString(line, document)
    )


def rgb(colour: Color) -> str:
    return _rgb(colour.red, colour.green, colour.blue)


@cache
def _rgb(red: float, green: float, blue: float) -> str:
    return f"{red:.3f} {green:.3f} {blue:.3f}"


def _document(canvas: Any) -> object:
    return canvas._doc  # a font keeps its subsets by document, and the canvas has no public name for that
