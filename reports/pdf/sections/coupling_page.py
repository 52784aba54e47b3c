"""The page on heart and breath: the values beside the papers' own, the curves, and why anything is missing."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from reportlab.platypus import Flowable, KeepInFrame, Spacer

from norms.messages import Message, say
from reports.pdf.kit import style
from reports.pdf.kit.blocks import paragraph, table, typeset
from reports.pdf.sections.coupling_charts import coupling_charts
from reports.pdf.sections.notes import lead
from reports.terms import NO_VALUE, term
from reports.wording import Language, number, text
from reports.wording.flags import plain
from screening.coupling import references
from screening.coupling.changes import changes_between
from screening.coupling.references import Reference
from screening.coupling.results import BandAmplitudes, Coefficient, Coupling
from screening.protocol import Part
from screening.results import Screening

_WITHIN_CHANCE = "*"
_NOTABLE_DRIFT = 0.2  # in R_xy
_LABEL_SHARE, _PARTS_SHARE, _REFERENCE_SHARE = 150, 256, 47
_BANDS = ("vlf_ms", "lf_ms", "hf_ms", "vhf_ms", "breathing_ms")


def coupling_page(screening: Screening, lang: Language) -> list[Flowable]:
    couplings = {part: result.coupling for part, result in screening.parts.items() if result.coupling}
    measured = {part: coupling for part, coupling in couplings.items() if not coupling.reason}
    story: list[Flowable] = [paragraph(text("coupling.title", lang), style.PAGE_TITLE)]
    if measured:
        story += [paragraph(typeset(_opening(measured, lang)), style.SMALL), Spacer(0, 4)]
        story += [_Values(measured, lang).table(), Spacer(0, 3), _note("coupling.table_key", lang), Spacer(0, 5)]
        story += [coupling_charts(measured, lang), Spacer(0, 3)]
    story += _remarks(couplings, lang)
    story += [Spacer(0, 2), _note("coupling.sources" if measured else "coupling.class_stands", lang)]
    return [KeepInFrame(style.WIDTH, style.HEIGHT, story, mode="shrink")]


def _opening(couplings: Mapping[Part, Coupling], lang: Language) -> str:
    """What the page is about, and what it shows for the first part that has a K."""
    about = text("coupling.about", lang)
    for part, coupling in couplings.items():
        if coupling.breathing and coupling.rsa.k is not None:
            key = "coupling.linked" if coupling.rsa.above_chance else "coupling.not_linked"
            rate = round(coupling.breathing.rate_per_min)
            return f"{about} {text(key, lang, stage=term(part, lang), rate=rate, k=coupling.rsa.k)}"
    return f"{about} {text('coupling.link_unknown', lang)}"


def _note(key: str, lang: Language) -> Flowable:
    return paragraph(typeset(text(key, lang)), style.NOTE)


@dataclass(frozen=True)
class _Values:
    couplings: Mapping[Part, Coupling]
    lang: Language

    def table(self) -> Flowable:
        """A row that no part has a value for is left out."""
        groups = [[row for row in group if set(row[1:-2]) != {NO_VALUE}] for group in self._groups()]
        rows = [[paragraph(cell, style.FINE) for cell in row[:1]] + row[1:] for group in groups for row in group]
        lasts = [sum(map(len, groups[: place + 1])) for place in range(len(groups))]
        count = len(self.couplings)
        header = ["", *(term(part, self.lang) for part in self.couplings)]
        header += [text("coupling.young", self.lang), text("coupling.old", self.lang)]
        shares = [_LABEL_SHARE, *[_PARTS_SHARE / count] * count, _REFERENCE_SHARE, _REFERENCE_SHARE]
        commands = [
            ("BACKGROUND", (-2, 0), (-1, -1), style.TINT),
            ("LEFTPADDING", (0, 0), (-1, -1), 0),
            ("RIGHTPADDING", (0, 0), (-1, -1), 2),
            *(("LINEBELOW", (0, last), (-1, last), style.HAIRLINE, style.INK) for last in lasts),
        ]
        return table(header, rows, shares, numeric=range(1, count + 3), padding=0.7, commands=commands)

    def _groups(self) -> list[list[list[str]]]:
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


def _remarks(couplings: Mapping[Part, Coupling], lang: Language) -> list[Flowable]:
    """Each said once, with the parts that it concerns."""
    parts_by_sentence: dict[str, list[str]] = defaultdict(list)
    for part, coupling in couplings.items():
        for sentence in dict.fromkeys(plain(message, lang) for message in _messages(part, coupling)):
            parts_by_sentence[sentence].append(part)
    return [paragraph(typeset(words), style.FINE, lead=lead(parts, lang)) for words, parts in parts_by_sentence.items()]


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
