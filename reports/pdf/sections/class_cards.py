"""The three stages side by side: the class, its name, and how sure it is."""

from reportlab.platypus import Flowable, Spacer

from reports.finding import doubt_sentence
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, Command, columns, paragraph, typeset
from reports.pdf.kit.drawing import STAGE_MARKERS, label, mark
from reports.pdf.kit.fonts import width_of
from reports.terms import state_code, term
from reports.wording import Language, render
from screening.protocol import STAGES, Stage
from screening.results import Screening, StageResult

_GUTTER = 8
_PADDING = 8
_CARD_WIDTH = (style.WIDTH - 2 * _GUTTER) / 3


def class_cards(screening: Screening, lang: Language) -> Flowable:
    cells: list[Cell] = []
    commands: list[Command] = []
    for stage in STAGES:
        result = screening.stages[stage]
        card = (len(cells), 0)
        commands += [
            ("BACKGROUND", card, card, style.TINT),
            ("LINEABOVE", card, card, 1.6, style.ACCENT if result.state else style.RULE),
            *((f"{side}PADDING", card, card, _PADDING) for side in ("LEFT", "RIGHT")),
            *((f"{side}PADDING", card, card, _PADDING - 2) for side in ("TOP", "BOTTOM")),
        ]
        cells += [[StageName(stage, lang), *_card(result, lang)], ""]
    return columns([cells[:-1]], [_CARD_WIDTH, _GUTTER, _CARD_WIDTH, _GUTTER, _CARD_WIDTH], commands=commands)


def _card(result: StageResult, lang: Language) -> list[Flowable]:
    if result.state is None:
        reason = typeset(render(result.reason, lang)) if result.reason else ""
        no_class = paragraph(term("no_class", lang), style.SUBTITLE)
        return [Spacer(0, 6), no_class, Spacer(0, 3), paragraph(reason, style.SMALL)]
    card: list[Flowable] = [_ClassLine(result, lang), paragraph(typeset(term(result.state, lang)), style.STRONG)]
    if result.doubts:
        card += [Spacer(0, 2), paragraph(typeset(doubt_sentence(result, lang)), style.FINE)]
    return card


class StageName(Flowable):
    """A stage's name after the marker that stands for it on the scales."""

    def __init__(self, stage: Stage, lang: Language) -> None:
        super().__init__()
        self.height = 11
        self._marker, self._name = STAGE_MARKERS[stage], term(stage, lang)

    def draw(self) -> None:
        mark(self.canv, [(3.2, 5.4)], self._marker)
        label(self.canv, (10.5, 2.4), self._name, size=9, font=style.BOLD, colour=style.ACCENT)


class _ClassLine(Flowable):
    """The class's code and a badge: solid when firm, dashed when borderline."""

    _BADGE_SIZE = 7.8

    def __init__(self, result: StageResult, lang: Language) -> None:
        super().__init__()
        self.height = 26
        self._code, self._firm = state_code(result.state, lang), bool(result.firm)
        self._badge = term("firm" if self._firm else "borderline", lang)

    def draw(self) -> None:
        canvas = self.canv
        left = label(canvas, (0, 5), self._code, size=22, font=style.BOLD, colour=style.INK) + 8
        width = width_of(self._badge, style.BOLD, self._BADGE_SIZE) + 12
        canvas.setFillColor(style.ACCENT if self._firm else style.WHITE)
        canvas.setStrokeColor(style.ALERT)
        canvas.setLineWidth(0.8)
        canvas.setDash([2.2, 1.4])
        canvas.roundRect(left, 6, width, 13, 6.5, stroke=int(not self._firm), fill=1)
        colour = style.WHITE if self._firm else style.ALERT
        label(canvas, (left + 6, 10), self._badge, size=self._BADGE_SIZE, font=style.BOLD, colour=colour)
