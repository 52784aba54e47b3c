"""A screening's warnings, each said once with the stages that it concerns."""

import re
from collections import defaultdict
from dataclasses import dataclass

from norms.building import ENOUGH_PEOPLE
from norms.messages import Message
from norms.sets import NormsSummary
from reports.terms import parts_lead
from reports.wording import Language, plain, text
from screening.results import Screening

_BESIDE_THE_CLASS = "coupling."  # slow or fast breathing moves the factors themselves
_NUMBER = re.compile(r"(?<= )(\d+(?:[.,]\d+)?)(?=[\s.,;:)]|$)")


@dataclass(frozen=True)
class Note:
    lead: str  # the stages concerned; empty for a note on the person or the norms
    text: str
    beside_class: bool = False


def notes(screening: Screening, lang: Language) -> list[Note]:
    general = [Note("", plain(warning, lang), _beside_class(warning)) for warning in screening.warnings]
    if on_norms := norms_note(screening.norms, lang):
        general.insert(0, on_norms)
    alike: dict[tuple[bool, tuple[str, ...]], list[tuple[str, str]]] = defaultdict(list)
    for part, result in screening.parts.items():
        for warning in result.warnings:
            sentence = plain(warning, lang)
            kind = part != "paced" and _beside_class(warning), tuple(_NUMBER.split(sentence)[::2])
            if (part, sentence) not in alike[kind]:
                alike[kind].append((part, sentence))
    by_lead: dict[tuple[str, bool], list[str]] = defaultdict(list)
    for (beside_class, _), said in alike.items():
        for parts, sentence in _merged(said):
            by_lead[parts_lead(parts, lang), beside_class].append(sentence)
    return general + [Note(lead, " ".join(said), beside_class) for (lead, beside_class), said in by_lead.items()]


def norms_note(norms: NormsSummary, lang: Language) -> Note | None:
    """On a set that is from few people, or provisional."""
    if norms.people and norms.people < ENOUGH_PEOPLE:
        lead = "report.provisional_lead" if norms.provisional else "report.small_norms_lead"
        return Note(text(lead, lang), text("report.small_norms", lang, count=norms.people, enough=ENOUGH_PEOPLE))
    return Note(text("report.provisional_lead", lang), text("report.provisional", lang)) if norms.provisional else None


def _beside_class(warning: Message) -> bool:
    return warning.key.startswith(_BESIDE_THE_CLASS)


def _merged(said: list[tuple[str, str]]) -> list[tuple[list[str], str]]:
    """Sentences that differ in one number become one, with the stages' numbers in order: "128 / 64"."""
    parts = [part for part, _ in said]
    pieces = list(zip(*(_NUMBER.split(sentence) for _, sentence in said), strict=True))
    if sum(len(set(piece)) > 1 for piece in pieces) <= 1 and len(set(parts)) == len(parts):
        return [(parts, "".join("\xa0/\xa0".join(piece) if len(set(piece)) > 1 else piece[0] for piece in pieces))]
    parts_by_sentence = defaultdict(list)
    for part, sentence in said:
        parts_by_sentence[sentence].append(part)
    return [(parts, sentence) for sentence, parts in parts_by_sentence.items()]
