"""Many reports as one PDF, for printing."""

from collections.abc import Iterable
from io import BytesIO

from pypdf import PdfReader, PdfWriter

from reports.pdf.kit import style
from reports.pdf.kit.blocks import paragraph
from reports.pdf.kit.document import bare_page
from reports.wording import Language, text


def bundle(pdfs: Iterable[bytes], lang: Language) -> bytes:
    """The reports' own pages, unchanged, with a bookmark each.

    Each starts on an odd page, so that on a two-sided printer no sheet holds two people.
    """
    blank = PdfReader(BytesIO(bare_page([paragraph(text("report.blank_page", lang), style.centred(style.NOTE))], lang)))
    joined = PdfWriter()
    for pdf in pdfs:
        if len(joined.pages) % 2:
            joined.add_page(blank.pages[0])
        report, first = PdfReader(BytesIO(pdf)), len(joined.pages)
        for page in report.pages:
            joined.add_page(page)
        joined.add_outline_item(title=(report.metadata.title if report.metadata else None) or "", page_number=first)
        joined.reset_translation(report)  # or the writer would hold every report's bytes twice
    joined.compress_identical_objects()  # the fonts, which nearly all reports share
    output = BytesIO()
    joined.write(output)
    return output.getvalue()
