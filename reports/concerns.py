"""Why a screening needs attention, in words."""

from reports.terms import term
from reports.wording import Language, render, text
from screening.attention import Concern
from screening.protocol import STAGES


def concern_text(concern: Concern, lang: Language) -> str:
    return f"{concern_stages(concern, lang)} {render(concern.message, lang)}".lstrip()


def concern_stages(concern: Concern, lang: Language) -> str:
    """Empty where it concerns the person."""
    if len(concern.stages) == len(STAGES):
        return text("journal.all_stages", lang)
    names = [term(stage, lang) for stage in concern.stages]
    return ", ".join([names[0], *map(str.lower, names[1:])]) + ":" if names else ""
