"""What the product has to say, before it is put into a language, and the errors that carry it."""

import os
from typing import Any

from norms.catalogue import Message as Message
from norms.catalogue import fill


def say(key: str, /, **values: object) -> Message:
    """Build a message. Values are numbers, text, paths, other messages, or lists of those."""
    return Message(key, {name: _plain(value) for name, value in values.items()})


class UserError(Exception):
    """Something that the user can put right. `str(error)` names the file, the cause and the remedy in English.

    Args:
        message: A `Message`, or a key of the catalogue. It is kept as `error.message`, which `render` can put
            into Russian.
        **values: What fills the placeholders, where a key is given.

    Example:
        >>> try:
        ...     fscreen.Settings(window=100)
        ... except fscreen.UserError as error:
        ...     print(error)
        There is no window length 100. Choose one of 256, 128, 64, 32, 16.
    """

    def __init__(self, message: str | Message, /, **values: object) -> None:
        self.message = message if isinstance(message, Message) else say(message, **values)
        try:
            sentence = fill(self.message.key, self.message.values, "en", terminal=True)
        except (OSError, KeyError, ValueError):  # a caller's own text in place of a key, or values that do not fit it
            sentence = self.message.key
        super().__init__(sentence)
        self.add_note(f"Message key: {self.message.key}")  # for whoever reads a traceback

    def __reduce__(self) -> tuple[type["UserError"], tuple[Message]]:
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
