"""Ids that people would take for one another."""

import re
import unicodedata

from screening.support.folding import fold

_TWINS = str.maketrans("авекмнорстухі", "abekmhopctyxi")  # alike as capitals


def as_seen(typed: str) -> str:
    """The same for ids that cannot be told apart on a screen, such as a Cyrillic and a Latin А."""
    return " ".join(fold(typed).translate(_TWINS).split())


def plain_id(typed: str) -> str:
    """The same for 101, 0101 and №101, for A-1 and a 1, and for a Cyrillic and a Latin А."""
    text = unicodedata.normalize("NFKC", fold(typed).replace("№", " ")).translate(_TWINS)
    if re.fullmatch(r"\d+[.,]0", text):  # a spreadsheet's number
        text = text[:-2]
    pieces = [piece.lstrip("0") or "0" for piece in re.findall(r"\d+|[^\W\d_]", text)]
    return " ".join(pieces) or text
