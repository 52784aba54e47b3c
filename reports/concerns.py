"""Why a screening needs attention, in words."""

from reports.terms import parts_lead
from reports.wording import Language, render
from screening.attention import Concern


def concern_text(concern: Concern, lang: Language) -> str:
    return f"{concern_stages(concern, lang)} {render(concern.message, lang)}".lstrip()


def concern_stages(concern: Concern, lang: Language) -> str:
    """Empty where it concerns the person."""
    return parts_lead(concern.stages, lang) if concern.stages else ""
