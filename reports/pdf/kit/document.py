"""A4 pages with the running head, the footer and the mark of simulated data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from io import BytesIO
from threading import Lock

from reportlab import rl_config
from reportlab.pdfgen.canvas import Canvas

from norms.sets import NormsSummary
from reports.pdf.kit import style
from reports.pdf.kit.blocks import shortened
from reports.pdf.kit.drawing import HAIR, Pen, box, label, stroke
from reports.pdf.kit.flow import Flowable, paginated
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
    return _build(story, lang, title=title, creator=f"fscreen {product_version}", in_margins=margins.draw)


def bare_page(story: Sequence[Flowable], lang: Language) -> bytes:
    """With nothing in the margins."""
    return _build(story, lang, title="", creator="", in_margins=lambda *_: None)


def _build(
    story: Sequence[Flowable],
    lang: Language,
    *,
    title: str,
    creator: str,
    in_margins: Callable[[Canvas, int, int], None],
) -> bytes:
    pages, output = list(paginated(story)), BytesIO()
    with _BUILDING:
        size = (style.PAGE_WIDTH, style.PAGE_HEIGHT)
        canvas = Canvas(output, size, invariant=True, initialFontName=style.REGULAR, lang=lang)
        reserve_alphabet(canvas)
        canvas.setTitle(drawable(title))
        canvas.setCreator(creator)
        canvas.setAuthor("")
        canvas.setSubject("")
        for number, page in enumerate(pages, start=1):
            for part, level in page:
                part.drawOn(canvas, _LEFT, style.BOTTOM_MARGIN + level)
            in_margins(canvas, number, len(pages))
            canvas.showPage()
        canvas.save()
    return output.getvalue()


@dataclass(frozen=True)
class _Margins:
    lang: Language
    title: str
    product_version: str
    norms: list[NormsSummary]
    simulated: bool

    def draw(self, canvas: Canvas, page: int, pages: int) -> None:
        if page > 1:
            label(canvas, (_LEFT, _HEAD), shortened(self.title, 0.68 * style.WIDTH, size=_SIZE), size=_SIZE)
        if self.simulated:
            self._draw_simulated_mark(canvas)
        stroke(canvas, [[(_LEFT, _FOOT + 10), (_RIGHT, _FOOT + 10)]], HAIR)
        if self.norms:
            label(canvas, (_LEFT, _FOOT), self._norms_line(), size=_SIZE)
        words = text("report.page", self.lang, version=self.product_version, page=page, pages=pages)
        label(canvas, (_RIGHT, _FOOT), words, anchor="end", size=_SIZE)

    def _norms_line(self) -> str:
        """Only the names are shortened, never the word "provisional"."""
        room = 0.28 * style.WIDTH / len(self.norms)
        sets = [norms.model_copy(update={"name": shortened(norms.name, room, size=_SIZE)}) for norms in self.norms]
        return text("report.norms", self.lang, norms=[norms_label(norms, self.lang) for norms in sets])

    def _draw_simulated_mark(self, canvas: Canvas) -> None:
        words = term("simulated", self.lang)
        width = label(canvas, (_RIGHT - 5, _HEAD), words, anchor="end", size=8, font=style.BOLD, colour=style.ALERT)
        stroke(canvas, [box(_RIGHT - width - 10, _HEAD - 3.6, _RIGHT, _HEAD + 9.2)], Pen(style.ALERT, 0.9))
