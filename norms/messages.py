"""What the product has to say, before it is put into a language. `reports.wording` holds the words."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Message:
    """A catalogue key and the values for its placeholders. Results store these, so they print in any language."""

    key: str
    values: dict[str, int | float | str | Message | list[int | float | str | Message]] = field(default_factory=dict)


def say(key: str, /, **values: object) -> Message:
    """Build a message. Values are numbers, text, paths, other messages, or lists of those."""
    return Message(key, {name: _plain(value) for name, value in values.items()})


class UserError(Exception):
    """Something that the user can put right. Its message names the file, the cause and the remedy."""

    def __init__(self, message: str | Message, /, **values: object) -> None:
        self.message = message if isinstance(message, Message) else say(message, **values)
        super().__init__(self.message)

    def __reduce__(self) -> tuple[type[UserError], tuple[Message]]:
        return type(self), (self.message,)


class UsageError(UserError):
    """Options that contradict each other or are out of range; the command line exits with status 2."""


def _plain(value: object) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return printable(os.fspath(value))
    if hasattr(value, "item"):  # a numpy scalar
        value = value.item()
    if isinstance(value, int | float | Message):
        return value
    return printable(str(value))


def printable(text: str) -> str:
    """Replace the lone surrogates of an undecodable file name, which no output encoding accepts."""
    return text.encode("utf-8", "replace").decode("utf-8")
