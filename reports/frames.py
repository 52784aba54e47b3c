"""Results as pandas DataFrames. The columns are English, and are only ever added to."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from norms.states import FACTORS
from reports.corrected_series import SERIES_COLUMNS, series_columns
from reports.wording import render
from screening.assess.context.changes import changes_of
from screening.context_results import Standard
from screening.hrv.indices import INDICES
from screening.results import Screening, StageResult

if TYPE_CHECKING:
    from pandas import DataFrame

Results = Screening | StageResult | Iterable[Screening | StageResult]
Row = dict[str, Any]

_STANDARD = [name for name in Standard.model_fields if name not in ("histogram", "curves")]
# Each table's columns with their types, so that an empty table, or a column with no values, has them too.
_WHOSE = {"screening": "Int64", "id": "string", "date": "datetime64[ns]", "stage": "string", "file": "string"}
_STAGES = {
    **dict.fromkeys(("name", "sex", "position", "department", "group", "norms"), "string"),
    "age": "Int64",
    "simulated": "boolean",
    "state": "string",
    "firm": "boolean",
    "reason": "string",
    **dict.fromkeys(("window", "intervals", "corrected"), "Int64"),
    **dict.fromkeys(("duration_s", "coverage", "stationary_share", *INDICES, "class_share"), "float64"),
    **{f"{kind}_{factor}": "float64" for kind in ("percentile", "age_percentile") for factor in FACTORS},
    **{f"change_{factor}": "string" for factor in FACTORS},
    **{f"standard_{name}": "float64" for name in _STANDARD},
}
_WINDOWS = {
    "window": "Int64",
    **dict.fromkeys(("start_s", "end_s"), "float64"),
    "state": "string",
    "stationary": "boolean",
    **dict.fromkeys(("p_value", *INDICES), "float64"),
}
_BEATS = dict(zip(SERIES_COLUMNS, ("float64", "float64", "boolean", "boolean"), strict=True))


def screenings_frame(results: Results) -> "DataFrame":
    """A DataFrame with a row per stage of each screening, or per result of `analyze`. See docs/api.md for columns.

    Args:
        results: A `Screening`, a `StageResult`, or any iterable of them. Summaries from `Lab.screenings` will do.

    Raises:
        TypeError: Something else is among the results.

    Example:
        >>> fscreen.screenings_frame(fscreen.screen("supine.txt", "pre.txt", "post.txt")).state.tolist()
        ['FS1', 'FS4', 'FS3']
    """
    rows = [
        whose | _stage_row(result) | _context(screening, whose["stage"]) for whose, result, screening in _parts(results)
    ]
    return _frame({name: [row.get(name) for row in rows] for name in _WHOSE | _STAGES}, _STAGES)


def windows_frame(results: Results) -> "DataFrame":
    """A DataFrame with a row per usable window: its start and end in seconds, its class and its indices.

    Args:
        results: A `Screening`, a `StageResult`, or any iterable of them. They must be whole, as from `Lab.result`.

    Raises:
        TypeError: Something else is among the results.
        ValueError: A result is a summary, as from `Lab.screenings`.

    Example:
        >>> round(fscreen.windows_frame(fscreen.analyze("supine.txt")).mean_nn.mean())
        900
    """
    blocks = []
    for whose, result, _ in _parts(results, with_curves=True):
        if found := result.windows:
            own = {name: values for name, values in found if name != "indices"} | found.indices
            blocks.append((whose | {"window": result.window}, own))
    return _stacked(blocks, _WINDOWS)


def beats_frame(results: Results) -> "DataFrame":
    """A DataFrame with a row per interval of the corrected series: its end in seconds and its length in ms.

    Args:
        results: A `Screening`, a `StageResult`, or any iterable of them. They must be whole, as from `Lab.result`.

    Raises:
        TypeError: Something else is among the results.
        ValueError: A result is a summary, as from `Lab.screenings`.

    Example:
        >>> fscreen.beats_frame(fscreen.analyze("supine.txt")).columns[-4:].tolist()
        ['time_s', 'nn_ms', 'corrected', 'after_gap']
    """
    parts = _parts(results, with_curves=True)
    return _stacked([(whose, series_columns(r.tachogram)) for whose, r, _ in parts if r.tachogram], _BEATS)


def _parts(results: Results, *, with_curves: bool = False) -> Iterator[tuple[Row, StageResult, Screening | None]]:
    for found in [results] if isinstance(results, Screening | StageResult) else results:
        if not isinstance(found, Screening | StageResult):
            raise TypeError(f"expected a Screening or a StageResult, not {type(found).__name__}")
        screening = found if isinstance(found, Screening) else None
        parts: dict[Any, StageResult] = found.parts if isinstance(found, Screening) else {None: found}
        for stage, result in parts.items():
            if with_curves and result.quality and not result.tachogram:
                raise ValueError("this result is a summary without windows or beats; take it from Lab.result")
            whose = (
                {"screening": screening.number, "id": screening.person.id, "date": screening.date} if screening else {}
            )
            yield whose | {"stage": stage, "file": result.file}, result, screening


def _stage_row(result: StageResult) -> Row:
    row: Row = {
        "norms": result.norms.name,
        "simulated": bool(result.source and result.source.simulated),
        "reason": render(result.reason, "en") if result.reason else None,
        "stationary_share": result.stationarity.share if result.stationarity else None,
    }
    row |= {name: getattr(result, name) for name in ("state", "firm", "window", "class_share")}
    row |= {f"percentile_{factor}": found.placed.percentile for factor, found in result.factors.items()}
    if result.quality:
        row |= result.quality.model_dump(include={"intervals", "corrected", "duration_s", "coverage"})
    if result.for_age:
        row |= {f"age_percentile_{factor}": value for factor, value in result.for_age.percentiles.items()}
    if result.standard:
        row |= {f"standard_{name}": getattr(result.standard, name) for name in _STANDARD}
    return row | result.indices


def _context(screening: Screening | None, stage: str | None) -> Row:
    """The person, and what changed since the stage before."""
    if screening is None:
        return {}
    changes = screening.changes or changes_of(screening.stages)
    since_before = changes.reaction if stage == "pre" else changes.recovery if stage == "post" else None
    row = screening.person.model_dump(include={"name", "sex", "age", "position", "department"})
    row |= {"group": screening.group, "simulated": screening.simulated}
    return row | {f"change_{factor}": found for factor, found in (since_before or {}).items()}


def _stacked(blocks: list[tuple[Row, dict[str, list[Any]]]], types: dict[str, str]) -> "DataFrame":
    """Each block has the values that all its rows share, and its own columns."""
    columns: dict[str, list[Any]] = {name: [] for name in _WHOSE | types}
    for shared, own in blocks:
        count = len(next(iter(own.values())))
        for name, values in columns.items():
            values += own.get(name) or [shared.get(name)] * count
    return _frame(columns, types)


def _frame(columns: dict[str, list[Any]], types: dict[str, str]) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame({name: pd.Series(columns[name], dtype=kind) for name, kind in (_WHOSE | types).items()})
