"""The specialist's conclusion, or lines to write it on, and the signature."""

from reportlab.platypus import CondPageBreak, Flowable, Spacer

from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, Command, columns, heading, paragraph, shortened
from reports.pdf.kit.drawing import HAIR, stroke
from reports.pdf.kit.style import Look
from reports.wording import Language, text
from screening.results import Screening

_LINE_SPACING = 18
_FEWEST_LINES, _MOST_LINES = 2, 8
_FIELD_HEIGHT = 26
_LEAST_START = 55  # the title and two lines
_FIELDS = {"specialist": 0.46, "signature": 0.28, "signed_on": 0.18}  # shares of the width
_MOST_NAME_LINES = 5  # the signature is never split, so it has to fit a page
_FIELD_GAP = 0.04


def conclusion_and_signature(screening: Screening, lang: Language, look: Look) -> list[Flowable]:
    conclusion = (screening.conclusion or "").strip()
    title = heading(text("report.conclusion", lang))
    signature = _signature(screening, lang)
    if not conclusion:
        return [_BlankConclusion(title, signature)]
    title.keepWithNext = False  # a long conclusion starts here and runs on
    return [CondPageBreak(_LEAST_START), title, paragraph(conclusion, look), signature]


def _signature(screening: Screening, lang: Language) -> Flowable:
    widths = [style.WIDTH * share for field in _FIELDS.values() for share in (field, _FIELD_GAP)][:-1]
    specialist = shortened(screening.specialist or "", _MOST_NAME_LINES * widths[0], size=style.BODY.size)
    entries: list[Cell] = [
        [paragraph(specialist)],
        *[[Spacer(0, 0)]] * (len(widths) - 2),
        [Spacer(0, _FIELD_HEIGHT)],
    ]
    captions = [paragraph(words, style.NOTE) for name in _FIELDS for words in (text(f"report.{name}", lang), "")][:-1]
    commands: list[Command] = [
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("BOTTOMPADDING", (0, 0), (-1, 0), 1),
        *(("LINEBELOW", (column, 0), (column, 0), 0.6, style.INK) for column in range(0, len(widths), 2)),
        ("TOPPADDING", (0, 1), (-1, 1), 1),
    ]
    parts = [
        columns([entries, captions], widths, commands=commands),
        Spacer(0, 5),
        paragraph(text("report.limits", lang), style.NOTE),
    ]
    return columns([[parts]], [style.WIDTH], splits=False)


class _BlankConclusion(Flowable):
    """As many lines to write on as the page has room for, between the title and the signature."""

    def __init__(self, title: Flowable, signature: Flowable) -> None:
        super().__init__()
        self._title, self._signature = title, signature
        self._lines = _FEWEST_LINES
        self._title_height = 0.0

    def wrap(self, available_width: float, available_height: float) -> tuple[float, float]:
        self._title_height = self._title.getSpaceBefore() + self._title.wrap(available_width, style.HEIGHT)[1]
        fixed = self._title_height + self._signature.wrap(available_width, style.HEIGHT)[1]
        self._lines = min(max(int((available_height - fixed) // _LINE_SPACING), _FEWEST_LINES), _MOST_LINES)
        self.width, self.height = available_width, fixed + self._lines * _LINE_SPACING
        return self.width, self.height

    def draw(self) -> None:
        top = self.height - self._title_height
        self._title.drawOn(self.canv, 0, top)
        levels = [top - line * _LINE_SPACING for line in range(1, self._lines + 1)]
        stroke(self.canv, ([(0, level), (self.width, level)] for level in levels), HAIR)
        self._signature.drawOn(self.canv, 0, 0)
