"""Heart and breath in words and rows, alike on paper and on the pages."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from norms.messages import Message, say
from reports.terms import NO_VALUE, parts_lead, term
from reports.wording import Language, number, plain, text
from screening.coupling import references
from screening.coupling.changes import changes_between
from screening.coupling.references import Reference
from screening.coupling.results import BandAmplitudes, Coefficient, Coupling
from screening.protocol import Part
from screening.results import Screening

_WITHIN_CHANCE = "*"
_NOTABLE_DRIFT = 0.2  # in R_xy
_BANDS = ("vlf_ms", "lf_ms", "hf_ms", "vhf_ms", "breathing_ms")


def measured_couplings(screening: Screening) -> dict[Part, Coupling]:
    return {part: r.coupling for part, r in screening.parts.items() if r.coupling and not r.coupling.reason}


def coupling_opening(screening: Screening, lang: Language) -> str:
    """What the page is about, and what it shows for the first part that has a K."""
    about = text("coupling.about", lang)
    for part, coupling in measured_couplings(screening).items():
        if coupling.breathing and coupling.rsa.k is not None:
            key = "coupling.linked" if coupling.rsa.above_chance else "coupling.not_linked"
            rate = round(coupling.breathing.rate_per_min)
            return f"{about} {text(key, lang, stage=term(part, lang), rate=rate, k=coupling.rsa.k)}"
    return f"{about} {text('coupling.link_unknown', lang)}"


def coupling_rows(screening: Screening, lang: Language) -> tuple[list[str], list[list[list[str]]]]:
    """The header, and the rows in their three groups. The last two columns are the papers' figures.

    A row that no part has a value for is left out.
    """
    couplings = measured_couplings(screening)
    header = ["", *(term(part, lang) for part in couplings), text("coupling.young", lang), text("coupling.old", lang)]
    groups = _Values(couplings, lang).groups() if couplings else []
    return header, [[row for row in group if set(row[1:-2]) != {NO_VALUE}] for group in groups]


@dataclass(frozen=True)
class _Values:
    couplings: Mapping[Part, Coupling]
    lang: Language

    def groups(self) -> list[list[list[str]]]:
        return [list(rows) for rows in (self._rsa(), self._cross(), self._synchrony())]

    def _rsa(self) -> Iterator[list[str]]:
        yield self._row("rate", lambda c: self._number(c.breathing.rate_per_min if c.breathing else None, 1))
        yield self._row("k", lambda c: self._coefficient(c.rsa.k, c.rsa, error=c.rsa.k_error))
        yield self._row("estimate", lambda c: self._spread(c.rsa.estimate_ms, c.rsa.estimate_error_ms, 1))
        yield self._row(
            "rmssd", lambda c: self._number(c.rsa.rmssd_ms, 1), references.DIFFERENCE_AMPLITUDES["total_ms"]
        )
        for band in _BANDS:
            yield self._band_row(band)
        excess = (references.HF_EXCESS_PERCENT, references.RMSSD_EXCESS_PERCENT)
        yield self._row("hf_excess", lambda c: self._number(c.amplitudes.hf_excess_percent, 0), excess[0], 0)
        yield self._row("rmssd_excess", lambda c: self._number(c.amplitudes.rmssd_excess_percent, 0), excess[1], 0)

    def _band_row(self, band: str) -> list[str]:
        def amplitude(amplitudes: BandAmplitudes | None) -> str:
            return self._number(getattr(amplitudes, band, None), 1)

        def both(coupling: Coupling) -> str:
            rr, differences = amplitude(coupling.amplitudes.rr), amplitude(coupling.amplitudes.differences)
            return NO_VALUE if rr == NO_VALUE else f"{rr} / {differences}"

        papers = zip(references.RR_AMPLITUDES[band], references.DIFFERENCE_AMPLITUDES[band], strict=True)
        means = [f"{self._number(rr[0], 1)} / {self._number(differences[0], 1)}" for rr, differences in papers]
        return self._row(band, both)[:-2] + means

    def _cross(self) -> Iterator[list[str]]:
        yield self._row("hf", lambda c: self._coefficient(c.hf.r, c.hf), references.HF_R, 2)
        yield self._row("vlf", lambda c: self._coefficient(c.vlf.r, c.vlf), references.VLF_R, 2)
        yield self._row("lags", lambda c: f"{self._number(c.hf.lag_s, 1)} / {self._number(c.vlf.lag_s, 1)}")
        lags = (references.PHASE_LAG_RAD, references.PHASE_LAG_P_WAVE_RAD)
        yield self._row("phase", lambda c: self._number(c.cross_spectrum.phase_lag_rad, 2), lags[0], 2)
        yield self._row("phase_p", lambda c: self._number(c.cross_spectrum.phase_lag_p_wave_rad, 2), lags[1], 2)

    def _synchrony(self) -> Iterator[list[str]]:
        yield self._row("r_xy", lambda c: self._coefficient(c.synchrony.r_xy, c.synchrony))
        yield self._row("r_xy_level", self._without_drift)
        changes, first = changes_between(self.couplings), next(iter(self.couplings))
        ratios = [changes.get(f"{first}_to_{part}") for part in self.couplings]
        shown = [self._number(c["r_xy_ratio_percent"] if c and c["both_above_chance"] else None, 0) for c in ratios]
        yield [text("coupling.row_change", self.lang, stage=term(first, self.lang)), *shown, "", ""]
        yield self._row("resonance", lambda c: self._number(c.synchrony.resonance_peak_ms2_per_hz, 0))

    def _without_drift(self, coupling: Coupling) -> str:
        r_xy, chance = coupling.synchrony.r_xy_without_drift, coupling.synchrony.chance_level_without_drift
        return self._coefficient(r_xy, Coefficient(chance_level=chance, above_chance=(r_xy or 0) > (chance or 0)))

    def _row(
        self, name: str, cell: Callable[[Coupling], str], reference: Reference | None = None, decimals: int = 1
    ) -> list[str]:
        papers = [self._spread(mean, spread, decimals) for mean, spread in reference] if reference else ["", ""]
        return [text(f"coupling.row_{name}", self.lang), *map(cell, self.couplings.values()), *papers]

    def _coefficient(self, value: float | None, outcome: Coefficient, *, error: float | None = None) -> str:
        if value is None:
            return NO_VALUE
        mark = "" if outcome.above_chance else _WITHIN_CHANCE
        return f"{self._spread(value, error, 2)}{mark} ({self._number(outcome.chance_level, 2)})"

    def _spread(self, value: float | None, spread: float | None, decimals: int) -> str:
        return self._number(value, decimals) + ("" if spread is None else f"±{self._number(spread, decimals)}")

    def _number(self, value: float | None, decimals: int) -> str:
        return NO_VALUE if value is None else number(value, self.lang, f"z.{decimals}f")


def coupling_remarks(screening: Screening, lang: Language) -> list[tuple[str, str]]:
    """Each said once, after the parts that it concerns."""
    parts_by_sentence: dict[str, list[str]] = defaultdict(list)
    for part, result in screening.parts.items():
        messages = _messages(part, result.coupling) if result.coupling else ()
        for sentence in dict.fromkeys(plain(message, lang) for message in messages):
            parts_by_sentence[sentence].append(part)
    return [(parts_lead(parts, lang), words) for words, parts in parts_by_sentence.items()]


def _messages(part: Part, coupling: Coupling) -> Iterator[Message]:
    methods = (
        coupling.rsa,
        coupling.amplitudes,
        coupling.hf,
        coupling.vlf,
        coupling.cross_spectrum,
        coupling.synchrony,
    )
    yield from (outcome.reason for outcome in (coupling, *methods) if outcome.reason)
    if part != "paced":  # there, slow breathing is the task
        yield from coupling.warnings
    if coupling.amplitudes.hf_complete is False:
        yield say("coupling.hf_incomplete")
    if abs((coupling.synchrony.r_xy_without_drift or 0) - (coupling.synchrony.r_xy or 0)) > _NOTABLE_DRIFT:
        yield say("coupling.drift")
    if coupling.options.flip_respiration:
        yield say("coupling.flipped")
    if abs(coupling.cross_spectrum.phase_lag_mid_interval_rad or 0) > math.pi / 2:
        yield say("coupling.polarity")
