"""The three stages side by side: the class, what it means, how sure it is and how usual."""

from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from reports.finding import doubt_sentence, share_sentence
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, Command, columns, paragraph, typeset
from reports.pdf.kit.drawing import STAGE_MARKERS, box, fill, label, mark
from reports.pdf.kit.flow import space
from reports.pdf.sections.quality_table import quality_in_brief
from reports.terms import class_meaning, state_code, term
from reports.wording import Language, plain
from screening.protocol import STAGES, Stage
from screening.results import Screening, StageResult

_GUTTER = 8
_PADDING = 7
_NAME = style.text_style(9, 11, style.BOLD)
_SHARE = style.text_style(7.4, 9.2, style.BOLD)
_DOUBT = style.text_style(7.4, 9.2, colour=style.ALERT)
_CARD_WIDTH = (style.WIDTH - 2 * _GUTTER) / 3


def class_cards(screening: Screening, lang: Language) -> Flowable:
    """In rows, so that the shares and the recordings' facts stand level across the cards."""
    results = [screening.stages[stage] for stage in STAGES]
    parts: list[list[Cell]] = [
        [[StageName(stage, lang), *_class(result, lang)] for stage, result in zip(STAGES, results, strict=True)],
        [_context(result, lang) for result in results],
    ]
    commands: list[Command] = []
    for place, result in enumerate(results):
        top, bottom = (2 * place, 0), (2 * place, -1)
        commands += [
            ("BACKGROUND", top, bottom, style.TINT),
            ("LINEABOVE", top, top, 1.6, style.ACCENT if result.state else style.RULE),
            *((f"{side}PADDING", top, bottom, _PADDING) for side in ("LEFT", "RIGHT")),
            ("TOPPADDING", top, top, 5),
            ("BOTTOMPADDING", top, bottom, 4),
            ("VALIGN", bottom, bottom, "BOTTOM"),
        ]
    rows: list[list[Cell]] = [[first, "", second, "", third] for first, second, third in parts]
    return columns(rows, [_CARD_WIDTH, _GUTTER, _CARD_WIDTH, _GUTTER, _CARD_WIDTH], commands=commands)


def _class(result: StageResult, lang: Language) -> list[Flowable]:
    if result.state is None:
        reason = typeset(plain(result.reason, lang)) if result.reason else ""
        no_class = paragraph(term("no_class", lang), style.SUBTITLE)
        return [space(6), no_class, space(3), paragraph(reason, style.FINE)]
    card: list[Flowable] = [
        _ClassLine(result, lang),
        paragraph(typeset(term(result.state, lang)), _NAME),
        space(1.5),
        paragraph(typeset(class_meaning(result.state, lang)), style.FINE),
    ]
    if result.doubts:
        card += [space(2), paragraph(typeset(doubt_sentence(result, lang)), _DOUBT)]
    return card


def _context(result: StageResult, lang: Language) -> list[Flowable]:
    share: list[Flowable] = []
    if result.class_share is not None:
        share = [_ShareBar(result.class_share), paragraph(typeset(share_sentence(result, lang)), _SHARE), space(2)]
    return [*share, paragraph(quality_in_brief(result.quality, lang) if result.quality else "", style.NOTE)]


class _ShareBar(Flowable):
    def __init__(self, share: float) -> None:
        super().__init__()
        self.width, self.height = _CARD_WIDTH - 2 * _PADDING, 5.5
        self._share = share

    def draw(self) -> None:
        fill(self.canv, [box(0, 2, self.width, 5)], style.GRID)
        fill(self.canv, [box(0, 2, self._share * self.width, 5)], style.ACCENT_LIGHT)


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
        self.height = 24
        self._code, self._firm = state_code(result.state, lang), bool(result.firm)
        self._badge = term("firm" if self._firm else "borderline", lang)

    def draw(self) -> None:
        canvas = self.canv
        left = label(canvas, (0, 5), self._code, size=22, font=style.BOLD, colour=style.INK) + 8
        width = stringWidth(self._badge, style.BOLD, self._BADGE_SIZE) + 12
        canvas.setFillColor(style.ACCENT if self._firm else style.WHITE)
        canvas.setStrokeColor(style.ALERT)
        canvas.setLineWidth(0.8)
        canvas.setDash([2.2, 1.4])
        canvas.roundRect(left, 6, width, 13, 6.5, stroke=int(not self._firm), fill=1)
        colour = style.WHITE if self._firm else style.ALERT
        label(canvas, (left + 6, 10), self._badge, size=self._BADGE_SIZE, font=style.BOLD, colour=colour)
