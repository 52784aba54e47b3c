"""The standard values as named rows, alike on paper and in the terminal."""

from collections.abc import Sequence
from typing import NamedTuple

from reports.terms import NO_VALUE
from reports.wording import Language, number, text
from screening.context_results import Standard

# The fields of `Standard` in their groups, with the decimals worth showing.
_GROUPS = (
    {"intervals": 0, "mean_nn": 0, "heart_rate": 1, "sdnn": 1, "rmssd": 1, "pnn50": 1, "triangular_index": 1},
    {"sd1": 1, "sd2": 1, "dfa_alpha1": 2, "sample_entropy": 2},
    {"vlf": 0, "lf": 0, "hf": 0, "tp": 0, "lf_hf": 2, "lf_nu": 1, "hf_nu": 1}
    | {"vlf_peak_hz": 3, "lf_peak_hz": 3, "hf_peak_hz": 3},
    {"mo": 0, "amo": 1, "mxdmn": 0, "si": 0, "ivr": 0, "vpr": 2, "papr": 1, "ic": 2},
)


class Row(NamedTuple):
    name: str
    values: list[str]
    meaning: str


def standard_rows(found: Sequence[Standard], lang: Language) -> list[list[Row]]:
    """In groups, with a value for each of `found`."""

    def row(key: str, decimals: int) -> Row:
        name, _, meaning = text(f"standard.{key}", lang).partition(" | ")
        values = (getattr(standard, key) for standard in found)
        return Row(name, [NO_VALUE if v is None else number(v, lang, f"z.{decimals}f") for v in values], meaning)

    return [[row(key, decimals) for key, decimals in group.items()] for group in _GROUPS]


def standard_about(standard: Standard, lang: Language) -> str:
    """What the values are for, and why they differ from the windowed ones."""
    trend = "standard.detrended" if standard.detrend_lambda else "standard.not_detrended"
    return f"{text('standard.about', lang)} {text(trend, lang, value=standard.detrend_lambda)}"
