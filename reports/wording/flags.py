"""The catalogue's sentences for readers who have no command line: on paper and on the pages."""

import re

from norms.messages import Message
from reports.wording import Language, render, text
from screening.recording import Reading

FLAG = re.compile(r"(?<![^\s(“«\"])--[a-z][a-z-]*")

_FIELDS = {f"--{name.replace('_', '-')}": f"web_import.reading_{name}" for name in Reading.model_fields} | {
    "--cut": "web_norms.cut_percentiles",
    "--leave-out": "web_norms.leave_out",
    "--name": "web_norms.set_name",
    "--simulated": "web_norms.admit_simulated",
}
_WITH_A_FIELD = re.compile(rf"(?<=[ (])({'|'.join(_FIELDS)})(?![\w-])(?: (?:ID|НОМЕР)\b)?")
_ASIDE = re.compile(r" \(--[a-z][^()]*\)(?=[\s.,;:]|$)(?!\.\w)")  # but not a part of a file's name
_OWN_REMEDY = {"normsets.which_set": "web_norms.which_set", "files.worker_lost": "web_lab.worker_lost"}


def for_readers(key: str) -> str:
    """The key itself, unless its remedy is another where there is no command line."""
    return _OWN_REMEDY.get(key, key)


def plain(said: Message | str, lang: Language) -> str:
    """A flag that a form has a field for becomes that field's name. Any other is an aside in brackets, and goes."""
    if isinstance(said, Message):
        said = render(Message(for_readers(said.key), said.values), lang)
    if "--" not in said:
        return said
    said = _WITH_A_FIELD.sub(lambda flag: text("terms.quoted", lang, words=Message(_FIELDS[flag[1]])), said)
    return _ASIDE.sub("", said)
