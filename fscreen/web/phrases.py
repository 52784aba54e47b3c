"""The lower layers' messages as the pages say them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from norms.messages import Message, UserError, say
from reports.wording import Language, plain


def on_page(said: Message | str, lang: Language) -> str:
    """A message without command-line flags. Text stays as it is."""
    return plain(said, lang)


@contextmanager
def calling_files_by_name(folder: Path) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        raise UserError(without_folder(error.message, folder)) from error


def without_folder(message: Message, folder: Path) -> Message:
    """Uploaded files are called by their own names, not by the place of our copies."""

    def shortened(value: object) -> object:
        if isinstance(value, Message):
            return without_folder(value, folder)
        if isinstance(value, list):
            return [shortened(item) for item in value]
        return value.replace(f"{folder}{os.sep}", "") if isinstance(value, str) else value

    return say(message.key, **{name: shortened(value) for name, value in message.values.items()})


def clock(seconds: float) -> str:
    """As a time range is typed: 9:58, or 1:09:58."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{rest:02d}" if minutes >= 60 else f"{minutes}:{rest:02d}"
