"""Screenings as one wide table, for the batch's summary and the archive's export."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from norms.messages import Message
from norms.states import FACTORS
from reports.public_json import plain
from reports.tables import Cell, Rows
from reports.terms import index_label, norms_label, shown_index, state_code, term
from reports.wording import Language, render, text
from screening.hrv.indices import INDICES, PAPER_INDICES
from screening.protocol import PARTS, STAGES
from screening.results import Screening, StageResult
from screening.roster import Failure
from screening.support.folding import fold

_DECIMALS = 4


def screening_rows(screenings: Iterable[Screening], lang: Language, *, names: bool = True) -> Rows:
    """Without names, a running number stands for the id, and nothing typed or naming a file is kept."""
    numbers: dict[str, int] = {}
    rows, later = [], []
    for screening in screenings:
        number = numbers.setdefault(fold(screening.person.id or str(len(numbers))), len(numbers) + 1)
        rows.append(_row(screening, lang, None if names else number))
        later.append((_later_columns(screening, lang) if names else {}) | _added_indices(screening, lang))
    headings = list({heading: None for row in (*rows, *later) for heading in row}) or [text("tables.id", lang)]
    whole = (row | more for row, more in zip(rows, later, strict=True))
    return [headings, *([row.get(heading) for heading in headings] for row in whole)]


def failure_rows(failures: Sequence[Failure], lang: Language) -> Rows:
    heading = [text("tables.id", lang), text("tables.cause", lang)]
    return [heading, *([failure.label, render(failure.message, lang)] for failure in failures)]


def _row(screening: Screening, lang: Language, number: int | None) -> dict[str, Cell]:
    person, named = screening.person, number is None
    identity: dict[str, Cell] = {"id": person.id, "name": person.name, "birth_date": person.birth_date}
    general: dict[str, Cell] = {
        **(identity if named else {"number": number}),
        "sex": term(person.sex, lang) if person.sex else None,
        "age": person.age,
        "date": screening.date,
    }
    row = {text(f"tables.{key}", lang): value for key, value in general.items()}
    for stage in STAGES:  # the classes first, where the eye falls
        result = screening.stages[stage]
        row[f"{term(stage, lang)}: {text('tables.class', lang)}"] = (
            state_code(result.state, lang) if result.state else None
        )
        certainty = term("firm" if result.firm else "borderline", lang) if result.state else None
        row[f"{term(stage, lang)}: {text('tables.certainty', lang)}"] = certainty
    row[text("tables.norms", lang)] = norms_label(screening.norms, lang)
    row[text("tables.remarks", lang)] = _remarks(
        [Message("terms.simulated") if screening.simulated else None, *screening.warnings], lang, named=named
    )
    if named:
        row[text("tables.conclusion", lang)] = screening.conclusion
    for part in PARTS:
        if result_of_part := screening.parts.get(part):
            row |= {f"{term(part, lang)}: {key}": cell for key, cell in _details(result_of_part, lang, named=named)}
    return row


def _later_columns(screening: Screening, lang: Language) -> dict[str, Cell]:
    """These come last, since labs' own formulas count on the places of the others."""
    cells = {"position": screening.person.position, "department": screening.person.department, "group": screening.group}
    return {text(f"tables.{key}", lang): cell for key, cell in cells.items()}


def _added_indices(screening: Screening, lang: Language) -> dict[str, Cell]:
    """Those beyond the paper's come after all other columns, so that none of those moves."""
    return {
        f"{term(part, lang)}: {index_label(key, lang)}": _index_cell(result, key)
        for key in INDICES
        if key not in PAPER_INDICES
        for part, result in screening.parts.items()
    }


def _index_cell(result: StageResult, key: str) -> float | None:
    return _rounded(shown_index(key, result.indices.get(key), result.window))


def _details(result: StageResult, lang: Language, *, named: bool) -> Iterator[tuple[str, Cell]]:
    for key in PAPER_INDICES:
        yield index_label(key, lang), _index_cell(result, key)
    for factor in FACTORS:
        percentile = round(result.factors[factor].placed.percentile, 1) if result.factors else None
        yield text("tables.percentile", lang, factor=term(factor, lang)), percentile
    yield text("tables.window", lang), result.window
    yield text("tables.stationary", lang), _rounded(result.stationarity.share if result.stationarity else None)
    for count in ("intervals", "corrected", "gaps", "edits"):
        yield text(f"tables.{count}", lang), getattr(result.quality, count, None)
    yield text("tables.remarks", lang), _remarks([result.reason, *result.warnings], lang, named=named)
    if result.coupling:
        yield from _numbers(plain(result.coupling, lang), "coupling")


def _remarks(messages: Iterable[Message | None], lang: Language, *, named: bool) -> str | None:
    kept = (message for message in messages if message and (named or "file" not in message.values))
    return " ".join(render(message, lang) for message in kept) or None


def _numbers(value: object, path: str) -> Iterator[tuple[str, Cell]]:
    """The numbers of a JSON object, under their dotted keys."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _numbers(item, f"{path}.{key}")
    elif isinstance(value, int | float):
        yield path, _rounded(float(value))


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, _DECIMALS)
