"""Words in English and Russian. `norms.catalogue` describes the catalogue's TOML files, and fills them in."""

import locale
import os
import sys
from collections.abc import Callable

from norms.catalogue import Language, Message, entries, fill, number

__all__ = [
    "LANGUAGES",
    "Language",
    "Wording",
    "default_language",
    "entries",
    "number",
    "ordinal",
    "plain",
    "render",
    "text",
]

Wording = Callable[[Message, Language], str]  # `plain` or `render`
LANGUAGES: tuple[Language, ...] = ("en", "ru")
_WINDOWS_RUSSIAN = 0x19


def text(key: str, lang: Language, /, **values: object) -> str:
    """The catalogue's entry for `key`, filled in. Like `plain`, it passes over the terminal's variants."""
    return fill(key, values, lang, terminal=False)


def plain(said: Message | str, lang: Language) -> str:
    """A message for pages and paper, where a remedy names a form's field and no flag. Text stays as it is."""
    return said if isinstance(said, str) else fill(said.key, said.values, lang, terminal=False)


def render(message: Message, lang: Language) -> str:
    """Put a message into words, as the terminal and the JSON give it: a remedy may name a command-line flag.

    Args:
        message: An error's `message`, or a result's `reason` or one of its `warnings`.
        lang: "en" or "ru".

    Example:
        >>> fscreen.render(fscreen.Message("terms.supine"), "ru")
        'Лёжа'
    """
    return fill(message.key, message.values, lang, terminal=True)


def ordinal(count: int, lang: Language) -> str:
    if lang == "ru":
        return f"{count}-й"
    return f"{count}{'th' if 11 <= count % 100 <= 13 else {1: 'st', 2: 'nd', 3: 'rd'}.get(count % 10, 'th')}"


def default_language() -> Language:
    """FSCREEN_LANG, else the system's language; English for any other than Russian."""
    for variable in ("FSCREEN_LANG", "LC_ALL", "LC_MESSAGES", "LANG"):
        if setting := os.environ.get(variable):
            return "ru" if setting.lower().startswith("ru") else "en"
    if sys.platform == "win32":
        import ctypes

        if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == _WINDOWS_RUSSIAN:
            return "ru"
    return "ru" if (locale.setlocale(locale.LC_CTYPE) or "").lower().startswith("ru") else "en"
