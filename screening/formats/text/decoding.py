"""Which encoding a text is in: Unicode where it is marked or valid, else the likeliest Windows or DOS code page."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_RUSSIAN_LETTER = re.compile("[А-яЁё]")
_NON_ASCII_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_BINARY_SHARE = 0.01


def find_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:4096:2].count(0), head[1:4096:2].count(0)
    if max(even, odd) > min(len(head), 4096) / 8 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)  # the head may end inside a letter
    except UnicodeDecodeError:
        return _code_page(head)
    return "utf-8"


def decode_label(raw: bytes) -> str:
    """A name or a note from a binary file, which seldom keeps to the encoding that its standard asks for."""
    try:
        return raw.decode("utf-8").strip(" \0")
    except UnicodeDecodeError:
        return raw.decode(_code_page(raw), "replace").strip(" \0")


def is_binary(text: str) -> bool:
    start = text[:4096].rstrip("\0")
    return not start or len(_CONTROL.findall(start)) > _BINARY_SHARE * len(start)


def _code_page(content: bytes) -> str:
    words = [word for word in _NON_ASCII_WORD.findall(content[:65536]) if word != b"\xa0"]
    # Accented letters stand among plain Latin ones; Russian words have none of those.
    mixed = sum(bool(re.search(rb"[A-Za-z]", word)) and not re.search(rb"[\x80-\xff]{3}", word) for word in words)
    if mixed > len(words) / 2:
        return "cp1252"
    letters = b" ".join(words)
    return max(("cp1251", "cp866"), key=lambda page: len(_RUSSIAN_LETTER.findall(letters.decode(page, "replace"))))
