"""Each factor on the nine bands of the norms, with its cut, where each stage usually lies, and the person's intervals.

The scale is one of percentiles, spaced as normal scores, so stages with different window lengths share it.
"""

from itertools import pairwise
from statistics import NormalDist

from reportlab.platypus import Flowable

from norms.sets import PERCENTILES, Placement
from norms.states import FACTORS, Factor
from reports.finding import percentile_text, value_and_cut
from reports.pdf.kit import style
from reports.pdf.kit.blocks import paragraph, typeset
from reports.pdf.kit.drawing import STAGE_MARKERS, Pen, Point, box, fill, label, mark, stroke
from reports.terms import NO_VALUE, cut_value, index_label, term
from reports.wording import Language, number, text
from screening.protocol import STAGES, Stage
from screening.results import FactorEstimate, Screening

_LEFT, _RIGHT = 158, style.WIDTH - 82
_NAME_WIDTH = 96
_VALUE_EDGE = style.WIDTH - 46
_HEAD, _FOOT = 10, 13
_OUTER_SCORE = 3.6  # the open outer bands get a nominal width
_BEYOND_SCORE = 3.35  # where a value in one of them is drawn
_BAND_EDGE = Pen(style.RULE, style.HAIRLINE)  # shows even where a printer drops the tints
_CUT = Pen(style.INK, 1.1)
_INTERVAL = Pen(style.ACCENT, 1.1)


def _at_score(score: float) -> float:
    return _LEFT + (score + _OUTER_SCORE) / (2 * _OUTER_SCORE) * (_RIGHT - _LEFT)


def _at_percentile(percentile: float) -> float:
    return _at_score(NormalDist().inv_cdf(percentile / 100))


def position(placed: Placement, estimate: FactorEstimate) -> float:
    """Inside a band the percentile is only interpolated, so a value is held on its own side of the cut."""
    if placed.band in (1, len(PERCENTILES) + 1):
        return _at_score(-_BEYOND_SCORE if placed.band == 1 else _BEYOND_SCORE)
    own_side = min if placed.value < estimate.cut else max
    return own_side(_at_percentile(placed.percentile), _at_percentile(estimate.cut_percentile))


def _cuts(factor: Factor, estimates: list[FactorEstimate], lang: Language) -> str:
    """The one cut, or each stage's where window lengths differ."""
    written = [cut_value(factor, estimate.cut, lang) for estimate in estimates]
    return " / ".join(written if len(set(written)) > 1 else written[:1])


_EDGES = [_at_percentile(percentile) for percentile in PERCENTILES]


class Scales(Flowable):
    """For a screening in which at least one stage has a class. `row` is the height of a stage's row."""

    def __init__(self, screening: Screening, lang: Language, *, row: float) -> None:
        super().__init__()
        self._row, self._caption, self._bands = row, row + 1, len(STAGES) * row + 2
        self.width, self.height = style.WIDTH, _HEAD + len(FACTORS) * (self._caption + self._bands) + _FOOT
        self._lang = lang
        self._classed = {stage: result for stage, result in screening.stages.items() if result.state}

    def draw(self) -> None:
        self._draw_axes()
        for index, factor in enumerate(FACTORS):
            top = self.height - _HEAD - index * (self._caption + self._bands) - self._caption
            estimates = {stage: result.factors[factor] for stage, result in self._classed.items()}
            self._draw_name(factor, top)
            self._draw_bands(factor, list(estimates.values()), top)
            for stage in STAGES:
                self._draw_stage(stage, factor, estimates.get(stage), self._middle(stage, top))

    def _draw_axes(self) -> None:
        canvas, lang, head = self.canv, self._lang, self.height - 7
        label(canvas, (_LEFT - 6, head), text("report.band", lang), anchor="end")
        for band, (left, right) in enumerate(pairwise([_LEFT, *_EDGES, _RIGHT]), start=1):
            label(canvas, ((left + right) / 2, head), str(band), anchor="middle", font=style.BOLD)
        label(canvas, (_VALUE_EDGE, head), text("report.value", lang), anchor="end")
        label(canvas, (self.width, head), text("report.percentile", lang), anchor="end")
        label(canvas, (_LEFT - 6, 5), text("report.percentile", lang), anchor="end")
        for edge, percentile in zip(_EDGES, PERCENTILES, strict=True):
            label(canvas, (edge, 5), number(percentile, lang), anchor="middle")

    def _draw_name(self, factor: Factor, top: float) -> None:
        label(self.canv, (0, top - 8.4), index_label(factor, self._lang), size=9, font=style.BOLD, colour=style.INK)
        meaning = paragraph(text(f"report.meaning_{factor}", self._lang), style.NOTE)
        _, height = meaning.wrap(_NAME_WIDTH, self._bands)
        meaning.drawOn(self.canv, 0, top - 11.5 - height)

    def _draw_bands(self, factor: Factor, estimates: list[FactorEstimate], top: float) -> None:
        canvas, bottom = self.canv, top - self._bands
        cut = _at_percentile(estimates[0].cut_percentile)
        raised = factor == "b1"
        fill(canvas, [box(cut, bottom, _RIGHT if raised else _LEFT, top)], style.TINT)
        fill(canvas, self._usual_ranges(factor, top), style.ACCENT_TINT)
        stroke(canvas, [box(_LEFT, bottom, _RIGHT, top)], _BAND_EDGE)
        stroke(canvas, ([(edge, bottom), (edge, top)] for edge in _EDGES), _BAND_EDGE)
        stroke(canvas, [[(cut, bottom), (cut, top + 7)]], _CUT)
        side, caption = (1 if raised else -1), text(f"report.zone_{factor}", self._lang)
        label(canvas, (cut + 4 * side, top + 2.4), caption, anchor="start" if raised else "end")
        caption = typeset(text("report.cut", self._lang, cut=_cuts(factor, estimates, self._lang)))
        label(canvas, (cut - 4 * side, top + 2.4), caption, anchor="end" if raised else "start", colour=style.INK)

    def _middle(self, stage: Stage, top: float) -> float:
        return top - 1 - (STAGES.index(stage) + 0.5) * self._row

    def _usual_ranges(self, factor: Factor, top: float) -> list[list[Point]]:
        boxes, half = [], self._row / 2 - 0.9
        for stage, result in self._classed.items():
            if result.usual:
                usual, estimate, middle = result.usual[factor], result.factors[factor], self._middle(stage, top)
                left, right = position(usual.low, estimate), position(usual.high, estimate)
                boxes.append(box(left, middle - half, right, middle + half))
        return boxes

    def _draw_stage(self, stage: Stage, factor: Factor, estimate: FactorEstimate | None, middle: float) -> None:
        canvas, lang, baseline = self.canv, self._lang, middle - 2.6
        label(canvas, (_LEFT - 6, baseline), term(stage, lang), anchor="end", size=7.2)
        value = percentile = NO_VALUE
        if estimate:
            low, centre, high = (position(at, estimate) for at in (estimate.low, estimate.placed, estimate.high))
            ends = [[(end, middle - 1.8), (end, middle + 1.8)] for end in (low, high)]
            stroke(canvas, [[(low, middle), (high, middle)], *ends], _INTERVAL)
            mark(canvas, [(centre, middle)], STAGE_MARKERS[stage])
            value, percentile = value_and_cut(factor, estimate, lang)[0], percentile_text(estimate.placed, lang)
        label(canvas, (_VALUE_EDGE, baseline), typeset(value), anchor="end", size=8, font=style.BOLD, colour=style.INK)
        label(canvas, (self.width, baseline), percentile, anchor="end", size=8, colour=style.INK)
