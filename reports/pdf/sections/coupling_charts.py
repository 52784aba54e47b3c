"""The curves of heart and breath: a row per kind of curve, a column per part, on axes that a row shares."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from reportlab.platypus import Flowable

from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, columns, paragraph, typeset
from reports.pdf.kit.chart import Axis, Chart
from reports.pdf.kit.drawing import Marker, Pen
from reports.terms import term
from reports.wording import Language, text
from screening.coupling.results import Coefficient, Coupling, Curve
from screening.hrv.spectrum import BANDS_HZ
from screening.protocol import Part
from screening.support.arrays import Floats

_CAPTION_WIDTH = 112
_HEIGHT = 54
_HEART = Pen(style.ACCENT, 0.9)
_BREATH = Pen(style.MUTED, 0.6, (2, 1.2))
_CHANCE = Pen(style.INK, 0.6, (0.6, 1.6))
_PHASE = Marker("circle", 1.8, style.INK)
_COEFFICIENT = Axis(-1, 1, (-1, 0, 1))
_EXCERPT_SDS = 3
_USUAL_TOP_HZ = 0.52
_HEADROOM = 1.05


def coupling_charts(couplings: Mapping[Part, Coupling], lang: Language) -> Flowable:
    width = (style.WIDTH - _CAPTION_WIDTH) / len(couplings)
    tops_hz = [coupling.breathing.band_high_hz for coupling in couplings.values() if coupling.breathing]
    charts = _Charts(width, Axis.between(0, max([_USUAL_TOP_HZ, *tops_hz]), steps=4), lang)
    kinds: dict[str, Callable[[Coupling], Chart | None]] = {
        "excerpt": charts.excerpt,
        "spectra": charts.spectra,
        "differences": charts.differences,
        "vlf": charts.vlf,
        "cross": charts.cross_spectrum,
        "sliding": charts.sliding,
    }
    rows: list[list[Cell]] = [["", *(paragraph(term(p, lang), style.centred(style.SMALL_STRONG)) for p in couplings)]]
    for kind, draw in kinds.items():
        drawn = [draw(coupling) for coupling in couplings.values()]
        if any(drawn):
            title, key = (typeset(text(f"coupling.chart_{kind}{end}", lang)) for end in ("", "_key"))
            caption = [paragraph(title, style.SMALL_STRONG), paragraph(key, style.NOTE)]
            rows.append([caption, *(chart or "" for chart in drawn)])
    commands = [("VALIGN", (0, 0), (-1, 0), "BOTTOM"), ("TOPPADDING", (0, 1), (0, -1), 2)]
    return columns(rows, [_CAPTION_WIDTH, *[width] * len(couplings)], commands=commands)


@dataclass(frozen=True)
class _Charts:
    width: float
    frequency: Axis
    lang: Language

    def excerpt(self, coupling: Coupling) -> Chart | None:
        heart, breath = coupling.curves.heart_excerpt, coupling.curves.breath_excerpt
        if not (heart and breath):
            return None
        chart = self._chart(Axis.between(0, 60, steps=3), Axis(-_EXCERPT_SDS, _EXCERPT_SDS, (-2, 0, 2)))
        chart.line(breath.x, _heights(breath), _BREATH)
        chart.line(heart.x, _heights(heart), _HEART)
        return chart

    def spectra(self, coupling: Coupling) -> Chart | None:
        breath, rr, band = coupling.curves.breath_spectrum, coupling.curves.rr_spectrum, coupling.breathing
        if not (breath and band):
            return None
        chart = self._chart(self.frequency, Axis(0, _HEADROOM, (0, 1)))
        chart.spans([band.band_low_hz], [band.band_high_hz])
        chart.line(breath.x, _heights(breath), _BREATH)
        if rr:
            chart.line(rr.x, _shares_of_peak(rr), _HEART)
        return chart

    def differences(self, coupling: Coupling) -> Chart | None:
        averaged, sampled = coupling.curves.rsa_correlation, coupling.curves.hf_correlation
        if not averaged:
            return None
        chart = self._correlation(averaged, coupling.rsa)
        if sampled:
            chart.line(sampled.x, _heights(sampled), _BREATH)
        return chart

    def vlf(self, coupling: Coupling) -> Chart | None:
        function = coupling.curves.vlf_correlation
        return self._correlation(function, coupling.vlf) if function else None

    def cross_spectrum(self, coupling: Coupling) -> Chart | None:
        amplitude, phase = coupling.curves.cross_amplitude, coupling.curves.cross_phase
        if not (amplitude and phase):
            return None
        chart = self._chart(self.frequency, Axis(-math.pi, math.pi, (-math.pi, 0, math.pi), names=("−π", "0", "π")))
        chart.area(amplitude.x, -math.pi, math.pi * (2 * _shares_of_peak(amplitude) / _HEADROOM - 1))
        chart.markers(phase.x, _heights(phase), _PHASE)
        return chart

    def sliding(self, coupling: Coupling) -> Chart | None:
        windows = coupling.curves.sliding_r_xy
        if not windows or coupling.synchrony.window_median_r_xy is None:
            return None
        minutes, values = np.array(windows.x) / 60, _heights(windows)
        time = Axis.between(0, math.ceil(minutes[0] + minutes[-1]), steps=5)
        chart = self._chart(time, Axis(-0.3, 1, (0, 0.5, 1)))
        chart.line(minutes, np.maximum(values, chart.y.low), _HEART)
        return chart

    def _correlation(self, function: Curve, outcome: Coefficient) -> Chart:
        chart = self._chart(Axis.between(function.x[0], function.x[-1], steps=4), _COEFFICIENT)
        for side in (-1, 1):
            chart.horizontal(side * (outcome.chance_level or 0), _CHANCE)
        chart.line(function.x, _heights(function), _HEART)
        return chart

    def _chart(self, x: Axis, y: Axis) -> Chart:
        return Chart(self.width, _HEIGHT, x=x, y=y, lang=self.lang, left=17)


def _heights(curve: Curve) -> Floats:
    return np.array(curve.y, dtype=np.float64)


def _shares_of_peak(spectrum: Curve) -> Floats:
    """Of the highest peak above VLF, which would otherwise flatten the rest."""
    heights = _heights(spectrum)
    return heights / float(heights[np.array(spectrum.x) > BANDS_HZ["vlf"][1]].max() or 1)
