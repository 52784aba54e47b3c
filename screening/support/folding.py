"""Comparing text as people mean it."""

import unicodedata


def fold(text: str) -> str:
    """Text for comparing: any letter case, ё as е, and composed as Windows composes it."""
    return unicodedata.normalize("NFC", text).casefold().replace("ё", "е")
