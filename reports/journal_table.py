"""Screenings as a short table for people to read and filter: who, when, the classes and the conclusion."""

from collections.abc import Iterable
from typing import Protocol

from reports.concerns import concern_text
from reports.tables import Cell, Rows
from reports.terms import norms_label, state_code, term
from reports.wording import Language, text
from screening.attention import Concern
from screening.protocol import STAGES
from screening.results import Screening


class JournalLine(Protocol):
    """What the journal knows of a screening beside its result."""

    @property
    def group(self) -> str | None: ...
    @property
    def state(self) -> str: ...
    @property
    def concerns(self) -> list[Concern]: ...


def journal_rows(screenings: Iterable[tuple[JournalLine, Screening]], lang: Language) -> Rows:
    rows = [_row(entry, screening, lang) for entry, screening in screenings]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _row(entry: JournalLine, screening: Screening, lang: Language) -> dict[str, Cell]:
    person = screening.person

    def headed(**cells: Cell) -> dict[str, Cell]:
        return {text(f"tables.{key}", lang): cell for key, cell in cells.items()}

    row = headed(date=screening.date, lab_id=person.id, name=person.name, sex=person.sex and term(person.sex, lang))
    row |= headed(age=person.age, position=person.position, department=person.department, group=entry.group)
    for stage in STAGES:
        result, name = screening.stages[stage], term(stage, lang)
        certainty = term("firm" if result.firm else "borderline", lang)
        row[name] = state_code(result.state, lang) if result.state else term("no_class", lang)
        row[f"{name}: {text('tables.certainty', lang)}"] = certainty if result.state else None
    return row | headed(
        state=text(f"journal.state_{entry.state}", lang),
        attention=" ".join(concern_text(concern, lang) for concern in entry.concerns) or None,
        conclusion=screening.conclusion,
        specialist=screening.specialist,
        norms=norms_label(screening.norms, lang),
        remarks=term("simulated", lang) if screening.simulated else None,
    )
