"""The mark on every page of a report that a later version has replaced."""

from datetime import date
from io import BytesIO

from pypdf import PdfReader, PdfWriter
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from reports.dates_and_shares import day
from reports.pdf.kit import style
from reports.pdf.kit.document import bare_page
from reports.pdf.kit.drawing import label
from reports.wording import Language, text

_BAND_HEIGHT = 13
_BAND_BOTTOM = style.PAGE_HEIGHT - 26  # above the running head, and below the edge that printers leave blank


def mark_superseded(pdf: bytes, lang: Language, *, version: int, since: date) -> bytes:
    """The report's own pages, each under a band that names the current version. White on black, to show in grey."""
    words = text("versions.superseded", lang, version=version, day=day(since, lang))
    band = PdfReader(BytesIO(bare_page([_Band(words)], lang))).pages[0]
    marked = PdfWriter(clone_from=BytesIO(pdf))
    for page in marked.pages:
        page.merge_page(band)
        page.compress_content_streams()
    output = BytesIO()
    marked.write(output)
    return output.getvalue()


class _Band(Flowable):
    def __init__(self, words: str) -> None:
        super().__init__()
        self._words = words

    def drawOn(self, canvas: Canvas, *_: object, **__: object) -> None:
        """In the page's margin, wherever the frame would put it."""
        canvas.setFillColor(style.INK)
        canvas.rect(style.LEFT_MARGIN, _BAND_BOTTOM, style.WIDTH, _BAND_HEIGHT, stroke=0, fill=1)
        middle = (style.LEFT_MARGIN + style.WIDTH / 2, _BAND_BOTTOM + 3.3)
        label(canvas, middle, self._words, anchor="middle", size=9.5, font=style.BOLD, colour=style.WHITE)
