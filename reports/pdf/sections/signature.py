"""The specialist's conclusion, or lines to write it on, and the signatures."""

from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import CondPageBreak, Flowable

from reports.pdf.kit import style
from reports.pdf.kit.blocks import columns, heading, paragraph, typeset
from reports.pdf.kit.drawing import HAIR, stroke
from reports.pdf.kit.fields import Field, fields
from reports.pdf.kit.flow import space
from reports.wording import Language, text
from screening.results import Screening

_LINE_SPACING = 17
_FEWEST_LINES, _MOST_LINES = 3, 8
_LEAST_START = 55  # the title and two lines


def conclusion_and_signature(
    screening: Screening, lang: Language, text_style: ParagraphStyle, gap: float
) -> list[Flowable]:
    conclusion = (screening.conclusion or "").strip()
    title = heading(text("report.conclusion", lang), gap=gap, keep_with_next=False)  # a long one runs on
    signature = signatures(screening.specialist, text("report.limits", lang), lang)
    if not conclusion:
        return [_BlankConclusion(title, signature)]
    return [CondPageBreak(_LEAST_START), title, paragraph(conclusion, text_style), signature]


def signatures(specialist: str | None, limits: str, lang: Language) -> Flowable:
    """The specialist's and the lab head's, over what the document is not. Never split."""
    signature = Field(text("report.signature", lang), 2)
    row = [
        Field(text("report.specialist", lang), 4, specialist or ""),
        signature,
        Field(text("report.lab_head", lang), 4),
        signature,
        Field(text("report.signed_on", lang), 1.8),
    ]
    return columns([[[fields(row), space(4), paragraph(typeset(limits), style.NOTE)]]], [style.WIDTH], splits=False)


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
        room = available_height if available_height <= style.HEIGHT else 0  # more than a page: it is being measured
        self._lines = min(max(int((room - fixed) // _LINE_SPACING), _FEWEST_LINES), _MOST_LINES)
        self.width, self.height = available_width, fixed + self._lines * _LINE_SPACING
        return self.width, self.height

    def draw(self) -> None:
        top = self.height - self._title_height
        self._title.drawOn(self.canv, 0, top)
        levels = [top - line * _LINE_SPACING for line in range(1, self._lines + 1)]
        stroke(self.canv, ([(0, level), (self.width, level)] for level in levels), HAIR)
        self._signature.drawOn(self.canv, 0, 0)
