"""Per stage, on axes that the stages share: the tachogram over its windows, the rhythm graph and the spectrum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from reportlab.lib.colors import Color
from reportlab.platypus import Flowable

from norms.states import STATES, State
from reports.pdf.kit import style
from reports.pdf.kit.blocks import columns, typeset
from reports.pdf.kit.chart import Axis, Chart, margins
from reports.pdf.kit.drawing import HAIR, Legend, Marker, Pen
from reports.pdf.sections import window_strip
from reports.terms import index_value, term
from reports.wording import Language, text
from screening.beats.series import Label
from screening.recording import Intervals
from screening.results import StageResult, Tachogram
from screening.support.arrays import Floats

_LOWEST_TACHOGRAM, _TALLEST_PLOT = 32, 92
_GRAPH_WIDTH, _SPECTRUM_WIDTH = 122, 110
_TACHOGRAM_WIDTH = style.WIDTH - _GRAPH_WIDTH - _SPECTRUM_WIDTH
_LONGEST_IN_MINUTES_S = 3 * 3600
_LARGEST_SHARED_RATIO = 5  # a stage this much shorter than the longest gets a time axis of its own
_BANDS_HZ = {"vlf": (0, 0.04), "lf": (0.04, 0.15), "hf": (0.15, 0.4)}
_HIGHEST_HZ = 0.5
_SPECTRUM_DECADES, _ROOM_FOR_BAND_NAMES = 4.5, 0.5
_USUAL_RR_MS = (500.0, 1000.0)
_SPIKE_RATIO = 1.5
_MOST_FULL_SIZE_MARKS = 60  # more would hide the series
_GAP_COLOUR = style.ALERT_TINT
_FAULT_MARKERS: dict[Label, Marker] = {
    "missed": Marker("triangle", 4.6, style.ALERT, hollow=True),
    "extra": Marker("cross", 4.2, style.ALERT),
    "premature": Marker("diamond", 4.4, style.ALERT),
    "misplaced": Marker("circle", 4.4, style.ALERT, hollow=True),
    "ventricular": Marker("triangle", 4.6, style.ALERT),
    "pacemaker": Marker("square", 4.2, style.ALERT),
    "partial": Marker("square", 4.2, style.ALERT, hollow=True),
}


@dataclass(frozen=True)
class StageCharts:
    """`shown` are all the stages that are drawn; they set the shared axes. The rows share `room` in height.

    What the rows have in common is titled once: the y axes over the first, the x axes under the last.
    """

    shown: Sequence[StageResult]
    lang: Language
    room: float

    def row(self, result: StageResult, tachogram: Tachogram) -> Flowable:
        nn = Intervals.of(tachogram.nn_ms, end_s=tachogram.end_s)
        rr_axis = self._rr_axis(result)
        charts = [self._tachogram(result, tachogram, nn, rr_axis), self._graph(result, nn, rr_axis)]
        cells = [*charts, self._spectrum(result) if result.spectrum else ""]
        return columns([cells], [_TACHOGRAM_WIDTH, _GRAPH_WIDTH, _SPECTRUM_WIDTH])

    def _titled(self, result: StageResult, x: Axis, y: Axis) -> tuple[float, Axis, Axis]:
        """A row's height, and its axes without the titles that another row carries."""
        x = x if self._titles_x(result) else replace(x, title="")
        y = y if self._titles_y(result) else replace(y, title="")
        return self._plot_height + sum(margins(bool(x.title), bool(y.title))), x, y

    def _titles_x(self, result: StageResult) -> bool:
        return self._rows_differ or result is self.shown[-1]

    def _titles_y(self, result: StageResult) -> bool:
        return self._rows_differ or result is self.shown[0]

    @cached_property
    def _rows_differ(self) -> bool:
        return max(self._lengths) > _LONGEST_IN_MINUTES_S or not all(result.spectrum for result in self.shown)

    @cached_property
    def _plot_height(self) -> float:
        """Where the room would leave too little to read, the plots are drawn in full and the page runs on."""
        around = sum(sum(margins(self._titles_x(result), self._titles_y(result))) for result in self.shown)
        height = (self.room - around) / len(self.shown)
        readable = height >= _LOWEST_TACHOGRAM + len(self._lanes) * window_strip.LANE
        return min(height, _TALLEST_PLOT) if readable else _TALLEST_PLOT

    @cached_property
    def _lengths(self) -> list[float]:
        return [high - low for low, high in (_span(result.tachogram) for result in self.shown if result.tachogram)]

    @cached_property
    def _ranges(self) -> list[tuple[StageResult, tuple[float, float]]]:
        return [(r, _drawn_range(r.tachogram.nn_ms)) for r in self.shown if r.tachogram and r.tachogram.nn_ms]

    def _rr_axis(self, result: StageResult) -> Axis:
        """A stage without a class may hold any values, so it widens no other stage's axis."""
        ranges = [found for other, found in self._ranges if other.state or other is result] or [_USUAL_RR_MS]
        low, high = min(low for low, _ in ranges), max(high for _, high in ranges)
        margin = max(0.05 * (high - low), 10)
        return Axis.between(max(low - margin, 0), high + margin, title=text("report.axis_rr", self.lang), steps=5)

    def _tachogram(self, result: StageResult, tachogram: Tachogram, nn: Intervals, rr_axis: Axis) -> Chart:
        start, end = _span(tachogram)
        length = max(other for other in self._lengths if other <= _LARGEST_SHARED_RATIO * (end - start))
        unit, title = (60, "report.axis_minutes") if length <= _LONGEST_IN_MINUTES_S else (3600, "report.axis_hours")
        ticks = Axis.between(0, 1.01 * length / unit, steps=11).ticks  # a stage of 9 min 59 s still gets its "10"
        time_axis = Axis(0, max(length / unit, ticks[-1]), ticks, text(title, self.lang))
        height, x, y = self._titled(result, time_axis, rr_axis)
        chart = _TachogramChart(result, self._lanes, height, x=x, y=y, lang=self.lang, clock=(start, unit))
        gaps = chart.time(np.reshape(tachogram.gaps, (-1, 2)))
        chart.spans(gaps[:, 0], gaps[:, 1], _GAP_COLOUR)
        breaks = np.flatnonzero(nn.after_gap)
        times, values = (np.insert(series, breaks, np.nan) for series in (chart.time(nn.end_s), nn.rr_ms))
        chart.line(times, values, Pen(style.ACCENT, 0.45))
        crowded = len(tachogram.faults) > _MOST_FULL_SIZE_MARKS
        for kind, full_size in _FAULT_MARKERS.items():
            marker = replace(full_size, size=0.6 * full_size.size) if crowded else full_size
            if faults := [(fault.end_s, fault.rr_ms) for fault in tachogram.faults if fault.label == kind]:
                end_s, rr_ms = np.transpose(faults)
                chart.markers(_inside(chart.time(end_s), time_axis, 0.012), _inside(rr_ms, rr_axis, 0.06), marker)
        return chart

    @cached_property
    def _lanes(self) -> list[State | None]:
        seen = {state for result in self.shown if result.windows for state in result.windows.state}
        return [state for state in (*STATES, None) if state in seen]

    def _graph(self, result: StageResult, nn: Intervals, rr_axis: Axis) -> Chart:
        x = Axis.between(rr_axis.low, rr_axis.high, title=text("report.axis_rr_n", self.lang), steps=4)
        y = replace(x, title=text("report.axis_rr_next", self.lang))
        height, x, y = self._titled(result, x, y)
        chart = Chart(_GRAPH_WIDTH, height, x=x, y=y, lang=self.lang, left=25)
        chart.title_inset, chart.right = 6, chart.left + chart.top - chart.bottom  # square
        ends = np.array([x.low, x.high])
        chart.line(ends, ends, HAIR)
        joined = ~nn.after_gap[1:]
        chart.markers(nn.rr_ms[:-1][joined], nn.rr_ms[1:][joined], Marker("circle", 1.2, style.ACCENT_LIGHT))
        mean, b1 = result.indices.get("mean_nn"), result.indices.get("b1")
        if mean is not None and b1 is not None:
            chart.line(ends, mean + b1 * (ends - mean), Pen(style.INK, 0.9))
            chart.note(x.low, x.high, typeset(f"b1 = {index_value('b1', b1, self.lang)}"), shift=(3, -7))
        return chart

    def _spectrum(self, result: StageResult) -> Chart:
        """The axis is logarithmic: on a linear one, shared by the stages, VLF would flatten all else."""
        peak = max(max(other.spectrum.density, default=0) for other in self.shown if other.spectrum)
        top = math.log10(max(peak, 1)) + _ROOM_FOR_BAND_NAMES
        decades = range(math.ceil(top - _SPECTRUM_DECADES), math.floor(top) + 1)
        names = [_power_of_ten(decade) for decade in decades]
        y = Axis(top - _SPECTRUM_DECADES, top, decades, text("report.axis_density", self.lang), names)
        x = Axis(0, _HIGHEST_HZ, (0, 0.1, 0.2, 0.3, 0.4), text("report.axis_frequency", self.lang))
        height, x, y = self._titled(result, x, y)
        chart = Chart(_SPECTRUM_WIDTH, height, x=x, y=y, lang=self.lang, left=22)
        chart.title_inset, chart.right = 6, _SPECTRUM_WIDTH
        if result.spectrum:
            frequency = result.spectrum.frequency_hz[1:]  # the mean is removed, so the first bin says nothing
            level = np.log10(np.maximum(result.spectrum.density[1:], 10.0**y.low))
            chart.area(frequency, y.low, level)
            chart.line(frequency, level, Pen(style.ACCENT, 0.6))
        for band, (low, high) in _BANDS_HZ.items():
            chart.vertical(high, Pen(style.MUTED, style.HAIRLINE, (1.5, 1.5)))
            if low:  # the VLF band is narrower than its name
                chart.note((low + high) / 2, top, term(band, self.lang), anchor="middle", shift=(0, -7))
        return chart


def legend(shown: Sequence[StageResult], lang: Language) -> Legend:
    tachograms = [result.tachogram for result in shown if result.tachogram]
    kinds = {fault.label for tachogram in tachograms for fault in tachogram.faults}
    entries: list[tuple[Pen | Marker | Color, str]] = []
    if any(result.windows for result in shown):
        entries.append((window_strip.STATIONARY, text("report.stationary_window", lang)))
        entries.append((window_strip.UNSTEADY, text("report.unsteady_window", lang)))
    if any(tachogram.gaps for tachogram in tachograms):
        entries.append((_GAP_COLOUR, term("gap", lang)))
    entries += [(marker, term(kind, lang)) for kind, marker in _FAULT_MARKERS.items() if kind in kinds]
    return Legend(entries)


def _drawn_range(nn_ms: list[float]) -> tuple[float, float]:
    """All of the series, unless a lone spike that was left uncorrected would flatten the rest."""
    ordered, tail = sorted(nn_ms), len(nn_ms) // 100
    least, low, high, most = ordered[0], ordered[tail], ordered[-1 - tail], ordered[-1]
    return max(least, low / _SPIKE_RATIO), min(most, high * _SPIKE_RATIO)


def _inside(values: Floats, axis: Axis, margin: float) -> Floats:
    """Held this share of the axis away from its ends, so that a marker shows whole."""
    inset = margin * (axis.high - axis.low)
    return values.clip(axis.low + inset, axis.high - inset)


def _power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def _span(tachogram: Tachogram) -> tuple[float, float]:
    """From the first to the last moment that there is anything to draw for."""
    times = [moment for gap in tachogram.gaps for moment in gap] + tachogram.end_s[-1:]
    times += [fault.end_s for fault in tachogram.faults[-1:]]
    times += [fault.end_s - fault.rr_ms / 1000 for fault in tachogram.faults[:1]]
    times += [end - nn / 1000 for end, nn in zip(tachogram.end_s[:1], tachogram.nn_ms, strict=False)]
    return min(times), max(times)


class _TachogramChart(Chart):
    """The lanes of the windows lie between the plot and its time axis."""

    def __init__(
        self,
        result: StageResult,
        lanes: list[State | None],
        height: float,
        *,
        x: Axis,
        y: Axis,
        lang: Language,
        clock: tuple[float, float],
    ) -> None:
        super().__init__(_TACHOGRAM_WIDTH, height, x=x, y=y, lang=lang, left=21)
        self._windows, self._lanes, self._clock = result.windows, lanes, clock
        if result.windows:
            self.bottom += len(lanes) * window_strip.LANE + 4

    def time(self, seconds: Floats) -> Floats:
        start, unit = self._clock
        return (seconds - start) / unit

    def draw(self) -> None:
        super().draw()
        if windows := self._windows:
            window_strip.draw_lanes(
                self.canv,
                self._lanes,
                middles=self.across(self.time(np.add(windows.start_s, windows.end_s) / 2)),
                states=windows.state,
                stationary=np.array(windows.stationary, dtype=bool),
                corner=(self.left, self.bottom - 3),
                right=self.right,
                lang=self._lang,
            )
