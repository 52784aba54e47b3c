"""Messages, and their words from the one catalogue of English and Russian text: a TOML file per topic.

The key `topic.name` is the table `[name]` of `topic.toml` in `FOLDER`, with an `en` and a `ru` template in
`str.format` syntax. Numbers take a decimal comma in Russian, lists are joined with commas, nested messages are put into
the same language, and `{count:|one|few|many}` picks a plural form (two forms in English) without printing the number.

What may reach a page or paper names no command-line flag in `en` and `ru`. Its `en_terminal` and `ru_terminal`, where
it has them, do. For a value that is itself the flag of a reading option, `{option:field}` prints its field's label.

This is in the lowest layer so that an error can word itself wherever it is raised. Others use `reports.wording`.
"""

from __future__ import annotations

import string
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal

Language = Literal["en", "ru"]
FOLDER = Path(__file__).with_name("wording")


@dataclass(frozen=True)
class Message:
    """A sentence before it is put into a language by `render`. Results store these, so they print in either.

    Attributes:
        key: The catalogue's entry, such as "assess.bad_window". Compare this, as the words may change.
        values: What fills its placeholders: numbers, text, other messages, or lists of those.
    """

    key: str
    values: dict[str, int | float | str | Message | list[int | float | str | Message]] = field(default_factory=dict)


def fill(key: str, values: Mapping[str, object], lang: Language, *, terminal: bool) -> str:
    topic, _, name = key.partition(".")
    entry = entries(topic)[name]
    template = entry.get(f"{lang}_terminal", entry[lang]) if terminal else entry[lang]
    return _Filler(lang, terminal).vformat(template, (), values) if "{" in template else template


def number(value: float, lang: Language, spec: str = "g") -> str:
    """A number as the language writes it."""
    written = format(value, spec)
    return written.replace(".", ",") if lang == "ru" else written


def topics() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


@cache
def entries(topic: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((FOLDER / f"{topic}.toml").read_text(encoding="utf-8"))


class _Filler(string.Formatter):
    def __init__(self, lang: Language, terminal: bool) -> None:
        self.lang, self.terminal = lang, terminal

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("|"):
            return format_spec[1:].split("|")[_plural_form(value, self.lang)]
        if format_spec == "field":
            label = Message(f"web_import.reading_{value.removeprefix('--').replace('-', '_')}")
            value = Message("terms.quoted", {"words": label})
        if isinstance(value, Message):
            return fill(value.key, value.values, self.lang, terminal=self.terminal)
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
