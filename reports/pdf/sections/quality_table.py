"""What each stage's class rests on: how much data, how much of it corrected, and how steady."""

from typing import get_args

from reportlab.platypus import Flowable

from reports.dates_and_shares import duration, percent
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, paragraph, table
from reports.terms import NO_VALUE, state_code, term
from reports.wording import Language, text
from screening.beats.series import Label
from screening.results import Quality, Screening, StageResult

_COLUMNS = {"stage": 60, "length": 64, "intervals": 56, "corrected": 58, "stationary": 88, "faults": 173}


def quality_table(screening: Screening, lang: Language) -> list[Flowable]:
    rows: list[list[Cell]] = [
        [
            term(stage, lang),
            duration(quality.duration_s, lang),
            str(quality.intervals),
            _corrected(quality, lang),
            _stationary(result, lang),
            paragraph(_faults(quality, lang), style.FINE),
        ]
        for stage, result in screening.stages.items()
        if (quality := result.quality)
    ]
    header = [text(f"report.column_{name}", lang) for name in _COLUMNS]
    apart = [("LEFTPADDING", (-1, 0), (-1, -1), 12)]
    shares = list(_COLUMNS.values())
    return [table(header, rows, shares, numeric=(1, 2, 3, 4), padding=0.8, commands=apart)] if rows else []


def quality_in_brief(quality: Quality, lang: Language) -> str:
    share = quality.corrected / quality.intervals if quality.corrected else 0
    facts = [
        duration(quality.duration_s, lang),
        text("report.corrected_share", lang, share=percent(share, lang, decimals=1 if share else 0)),
        f"{term('gap', lang)}:\xa0{duration(quality.gap_s, lang)}" if quality.gaps else "",
        text("report.edits", lang, count=quality.edits) if quality.edits else "",
        "" if quality.cleaned else text("report.not_cleaned", lang),
    ]
    return "\xa0· ".join(filter(None, facts))


def _corrected(quality: Quality, lang: Language) -> str:
    if not quality.corrected:
        return "0"
    return f"{quality.corrected} ({percent(quality.corrected / quality.intervals, lang, decimals=1)})"


def _stationary(result: StageResult, lang: Language) -> str:
    if result.stationarity is None:
        return NO_VALUE
    share, state = percent(result.stationarity.share, lang), result.stationarity.state
    return text("report.stationary_give", lang, share=share, code=state_code(state, lang)) if state else share


def _faults(quality: Quality, lang: Language) -> str:
    kinds = [kind for kind in get_args(Label) if kind in quality.counts and kind != "gap"]
    found = [f"{term(kind, lang)}:\xa0{quality.counts[kind]}" for kind in kinds]
    if quality.gaps:
        found.append(f"{term('gap', lang)}:\xa0{quality.gaps}\xa0({duration(quality.gap_s, lang)})")
    if quality.edits:
        found.append(text("report.edits", lang, count=quality.edits))
    if not quality.cleaned:
        found.insert(0, text("report.not_cleaned", lang))
    return "; ".join(found) or text("report.no_faults", lang)
