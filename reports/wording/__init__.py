"""The one catalogue of English and Russian text: a TOML file per topic, read on first use.

The key `topic.name` is the table `[name]` of `topic.toml`, with an `en` and a `ru` template in `str.format` syntax.
Numbers take a decimal comma in Russian, lists are joined with commas, nested messages are put into the same language,
and `{count:|one|few|many}` picks a plural form (two forms in English) without printing the number.
"""

import locale
import os
import string
import sys
import tomllib
from functools import cache
from pathlib import Path
from typing import Any, Literal

from norms.messages import Message

Language = Literal["en", "ru"]
LANGUAGES: tuple[Language, ...] = ("en", "ru")
_WINDOWS_RUSSIAN = 0x19


def text(key: str, lang: Language, /, **values: object) -> str:
    """The catalogue's entry for `key`, filled in."""
    topic, _, name = key.partition(".")
    template = entries(topic)[name][lang]
    return _Filler(lang).vformat(template, (), values) if "{" in template else template


def render(message: Message, lang: Language) -> str:
    return text(message.key, lang, **message.values)


def number(value: float, lang: Language, spec: str = "g") -> str:
    """A number as the language writes it."""
    written = format(value, spec)
    return written.replace(".", ",") if lang == "ru" else written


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


@cache
def entries(topic: str) -> dict[str, dict[Language, str]]:
    return tomllib.loads(Path(__file__).with_name(f"{topic}.toml").read_text(encoding="utf-8"))


class _Filler(string.Formatter):
    def __init__(self, lang: Language) -> None:
        self.lang = lang

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("|"):
            return format_spec[1:].split("|")[_plural_form(value, self.lang)]
        if isinstance(value, Message):
            return render(value, self.lang)
        if isinstance(value, list | tuple):
            return ", ".join(self.format_field(item, format_spec) for item in value)
        if isinstance(value, float):
            return number(value, self.lang, format_spec or ".10g")
        if isinstance(value, int):
            return number(value, self.lang, format_spec)
        return format(str(value), format_spec)


def _plural_form(count: float, lang: Language) -> int:
    if lang == "en":
        return 0 if count == 1 else 1
    if count != int(count):
        return 1
    last, last_two = int(count) % 10, int(count) % 100
    if 11 <= last_two <= 14:
        return 2
    return 0 if last == 1 else 1 if 2 <= last <= 4 else 2
