"""The lower layers' messages as the pages say them."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from norms.messages import Message, UserError, say
from reports.wording import Language, render, text
from screening.recording import Reading

_FIELDS = {f"--{name.replace('_', '-')}": f"web_import.reading_{name}" for name in Reading.model_fields} | {
    "--cut": "web_norms.cut_percentiles",
    "--leave-out": "web_norms.leave_out",
    "--name": "web_norms.set_name",
    "--simulated": "web_norms.admit_simulated",
}
_FLAG = re.compile(rf"(?<=[ (])({'|'.join(_FIELDS)})(?![\w-])(?: (?:ID|НОМЕР)\b)?")
_ASIDE_ON_A_FLAG = re.compile(r" \(--[^()]*\)")
_OWN_REMEDY = {"normsets.which_set": "web_norms.which_set", "files.worker_lost": "web_lab.worker_lost"}


def on_page(said: Message | str, lang: Language) -> str:
    """A remedy that names a command-line option names the form's field instead."""
    if isinstance(said, Message):
        said = render(Message(_OWN_REMEDY.get(said.key, said.key), said.values), lang)
    said = _FLAG.sub(lambda flag: text("web_import.quoted", lang, words=Message(_FIELDS[flag[1]])), said)
    return _ASIDE_ON_A_FLAG.sub("", said)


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
