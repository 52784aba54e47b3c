"""`plain` for the PDF modules, which also pass it text that is worded already."""

from norms.messages import Message
from reports import wording


def plain(said: Message | str, lang: wording.Language) -> str:
    return said if isinstance(said, str) else wording.plain(said, lang)
