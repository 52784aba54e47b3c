"""Results as the JSON that programs rely on: keys are only ever added. Messages become text; curves are left out."""

from collections.abc import Mapping
from datetime import date, time
from typing import Any

from pydantic import BaseModel

from norms.messages import Message
from reports.wording import Language, render
from screening.context_results import UsualRange
from screening.results import Screening, StageResult


def to_json(result: StageResult | Screening, *, lang: Language = "en") -> dict[str, Any]:
    """A result as the command line's JSON, whose keys docs/commands.md lists. Curves are left out.

    Args:
        result: A stage's result or a screening.
        lang: The language of reasons and warnings, "en" or "ru".

    Returns:
        Plain values, ready for `json.dumps`.

    Example:
        >>> fscreen.to_json(fscreen.screen("supine.txt"))["stages"]["pre"]["reason"]
        'This stage was not recorded.'
    """
    fields = _screening(result) if isinstance(result, Screening) else _stage(result)
    return {key: plain(value, lang) for key, value in fields.items()}


def plain(value: object, lang: Language) -> Any:
    if isinstance(value, Message):
        return render(value, lang)
    if isinstance(value, BaseModel):
        return {name: plain(field, lang) for name, field in value if name != "curves"}
    if isinstance(value, Mapping):
        return {key: plain(item, lang) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, lang) for item in value]
    return value.isoformat() if isinstance(value, date | time) else value


def _stage(result: StageResult) -> dict[str, object]:
    factors = result.factors.items()
    return {
        "file": result.file,
        "state": result.state,
        "firm": result.firm,
        "reason": result.reason,
        "window": result.window,
        "indices": result.indices,
        "bands": {factor: estimate.placed.band for factor, estimate in factors},
        "percentiles": {factor: round(estimate.placed.percentile, 2) for factor, estimate in factors},
        "uncertainty": {factor: [estimate.low.value, estimate.high.value] for factor, estimate in factors},
        "cuts": {factor: estimate.cut for factor, estimate in factors},
        "doubts": result.doubts,
        "class_share": result.class_share,
        "usual": result.usual and {factor: _usual(usual) for factor, usual in result.usual.items()},
        "for_age": result.for_age,
        "standard": result.standard,
        "stationarity": result.stationarity,
        "quality": result.quality,
        "coupling": result.coupling,
        "norms": result.norms,
        "source": result.source,
        "from_s": result.from_s,
        "to_s": result.to_s,
        "warnings": result.warnings,
    }


def _usual(usual: UsualRange) -> dict[str, float]:
    return {name: placed.value for name, placed in usual}


def _screening(screening: Screening) -> dict[str, object]:
    from screening.coupling.changes import changes_between

    def with_person(stage: StageResult) -> dict[str, object]:
        return _stage(stage) | {"warnings": [*stage.warnings, *screening.warnings]}

    couplings = {part: result.coupling for part, result in screening.parts.items() if result.coupling}
    return dict(screening) | {
        "stages": {name: with_person(stage) for name, stage in screening.stages.items()},
        "paced": _stage(screening.paced) if screening.paced else None,
        "coupling_changes": changes_between(couplings) if couplings else None,
    }
