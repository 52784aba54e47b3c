"""A4 pages with the running head, the footer and the mark of simulated data."""

from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from threading import Lock

from reportlab import rl_config
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate

from norms.sets import NormsSummary
from reports.pdf.kit import style
from reports.pdf.kit.blocks import shortened
from reports.pdf.kit.drawing import HAIR, Pen, box, label, stroke
from reports.pdf.kit.fonts import drawable, reserve_alphabet
from reports.terms import norms_label, term
from reports.wording import Language, text

_LEFT, _RIGHT = style.LEFT_MARGIN, style.LEFT_MARGIN + style.WIDTH
_HEAD = style.PAGE_HEIGHT - style.TOP_MARGIN + 12
_FOOT = style.BOTTOM_MARGIN - 16
_SIZE = 7.2
_BUILDING = Lock()  # the fonts are shared, and reportlab cannot embed one in two documents at once

rl_config.useA85 = 0  # streams as ASCII are a quarter larger and slow to write


def build_document(
    story: Sequence[Flowable],
    lang: Language,
    *,
    title: str,
    product_version: str,
    norms: NormsSummary | Sequence[NormsSummary] = (),
    simulated: bool = False,
) -> bytes:
    """The same story always gives the same bytes. `title` names the file and heads every page after the first."""
    sets = [norms] if isinstance(norms, NormsSummary) else list(norms)
    margins = _Margins(lang, title, product_version, sets, simulated)
    return _build(story, lang, title=title, creator=f"fscreen {product_version}", margins=margins)


def bare_page(story: Sequence[Flowable], lang: Language) -> bytes:
    """With nothing in the margins."""
    return _build(story, lang, title="", creator="", margins=None)


def _build(story: Sequence[Flowable], lang: Language, *, title: str, creator: str, margins: "_Margins | None") -> bytes:
    class NumberedCanvas(Canvas):
        def save(self) -> None:
            if margins:
                margins.define_page_numbers(self)
            super().save()

    class Document(BaseDocTemplate):
        def beforeDocument(self) -> None:
            reserve_alphabet(self.canv)

        def afterPage(self) -> None:
            if margins:
                margins.draw(self.canv)

    output = BytesIO()
    frame = Frame(_LEFT, style.BOTTOM_MARGIN, style.WIDTH, style.HEIGHT, 0, 0, 0, 0, overlapAttachedSpace=False)
    document = Document(
        output,
        pagesize=(style.PAGE_WIDTH, style.PAGE_HEIGHT),
        pageTemplates=[PageTemplate(frames=[frame])],
        title=drawable(title),
        author="",
        subject="",
        creator=creator,
        lang=lang,
        invariant=True,
        initialFontName=style.REGULAR,
    )
    with _BUILDING:
        document.build(list(story), canvasmaker=NumberedCanvas)
    return output.getvalue()


@dataclass(frozen=True)
class _Margins:
    lang: Language
    title: str
    product_version: str
    norms: list[NormsSummary]
    simulated: bool

    def draw(self, canvas: Canvas) -> None:
        page = canvas.getPageNumber()
        if page > 1:
            label(canvas, (_LEFT, _HEAD), shortened(self.title, 0.68 * style.WIDTH, size=_SIZE), size=_SIZE)
        if self.simulated:
            self._draw_simulated_mark(canvas)
        stroke(canvas, [[(_LEFT, _FOOT + 10), (_RIGHT, _FOOT + 10)]], HAIR)
        if self.norms:
            label(canvas, (_LEFT, _FOOT), self._norms_line(), size=_SIZE)
        canvas.doForm(f"page{page}")

    def define_page_numbers(self, canvas: Canvas) -> None:
        """Each page refers to a form that is filled in here, once the number of pages is known."""
        pages = canvas.getPageNumber() - 1
        for page in range(1, pages + 1):
            canvas.beginForm(f"page{page}")
            words = text("report.page", self.lang, version=self.product_version, page=page, pages=pages)
            label(canvas, (_RIGHT, _FOOT), words, anchor="end", size=_SIZE)
            canvas.endForm()

    def _norms_line(self) -> str:
        """Only the names are shortened, never the word "provisional"."""
        room = 0.28 * style.WIDTH / len(self.norms)
        sets = [norms.model_copy(update={"name": shortened(norms.name, room, size=_SIZE)}) for norms in self.norms]
        return text("report.norms", self.lang, norms=[norms_label(norms, self.lang) for norms in sets])

    def _draw_simulated_mark(self, canvas: Canvas) -> None:
        words = term("simulated", self.lang)
        width = label(canvas, (_RIGHT - 5, _HEAD), words, anchor="end", size=8, font=style.BOLD, colour=style.ALERT)
        stroke(canvas, [box(_RIGHT - width - 10, _HEAD - 3.6, _RIGHT, _HEAD + 9.2)], Pen(style.ALERT, 0.9))
