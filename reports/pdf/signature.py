"""The specialist's conclusion, or lines to write it on, and the signature."""

from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Spacer

from reports.pdf import style
from reports.pdf.blocks import Command, columns, heading, paragraph
from reports.pdf.drawing import HAIR, stroke
from reports.wording import Language, text
from screening.results import Screening

_LINE_SPACING = 18
_FEWEST_LINES, _MOST_LINES = 2, 8
_FIELD_HEIGHT = 24
_FIELDS = {"specialist": 0.46, "signature": 0.28, "signed_on": 0.18}  # shares of the width
_FIELD_GAP = 0.04


def conclusion_and_signature(screening: Screening, lang: Language, look: ParagraphStyle) -> list[Flowable]:
    conclusion = (screening.conclusion or "").strip()
    title = heading(text("report.conclusion", lang))
    title.keepWithNext = False  # a long conclusion starts here and runs on
    closing = _Closing(_signature(screening, lang), lines=0 if conclusion else _FEWEST_LINES)
    return [title, paragraph(conclusion, look), closing] if conclusion else [title, closing]


def _signature(screening: Screening, lang: Language) -> Flowable:
    widths = [style.WIDTH * share for field in _FIELDS.values() for share in (field, _FIELD_GAP)][:-1]
    entries = [
        [paragraph(screening.specialist or "")],
        *[[Spacer(0, 0)]] * (len(widths) - 2),
        [Spacer(0, _FIELD_HEIGHT)],
    ]
    captions = [paragraph(words, style.NOTE) for name in _FIELDS for words in (text(f"report.{name}", lang), "")][:-1]
    limits = [paragraph(text("report.limits", lang), style.NOTE), *[""] * (len(widths) - 1)]
    commands: list[Command] = [
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("BOTTOMPADDING", (0, 0), (-1, 0), 1),
        *(("LINEBELOW", (column, 0), (column, 0), 0.6, style.INK) for column in range(0, len(widths), 2)),
        ("TOPPADDING", (0, 1), (-1, 1), 1),
        ("TOPPADDING", (0, 2), (-1, 2), 5),
        ("SPAN", (0, 2), (-1, 2)),
    ]
    return columns([entries, captions, limits], widths, commands=commands)


class _Closing(Flowable):
    """The signature, never split, under as many writing lines as the page has room for, if any are wanted."""

    def __init__(self, signature: Flowable, *, lines: int) -> None:
        super().__init__()
        self._signature, self._fewest, self._lines = signature, lines, lines

    def wrap(self, available_width: float, available_height: float) -> tuple[float, float]:
        _, signature = self._signature.wrapOn(self.canv, available_width, style.HEIGHT)
        if self._fewest:
            self._lines = min(max(int((available_height - signature) // _LINE_SPACING), self._fewest), _MOST_LINES)
        self.width, self.height = available_width, signature + self._lines * _LINE_SPACING
        return self.width, self.height

    def draw(self) -> None:
        levels = [self.height + 2 - line * _LINE_SPACING for line in range(1, self._lines + 1)]
        stroke(self.canv, ([(0, level), (self.width, level)] for level in levels), HAIR)
        self._signature.drawOn(self.canv, 0, 0)
