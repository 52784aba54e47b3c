"""The person's report: the finding, the evidence, and further pages where there is something for them."""

from reportlab.platypus import Flowable, PageBreak

from reports.pdf.kit.dates_and_shares import day
from reports.pdf.kit.document import build_document
from reports.pdf.sections.earlier_page import earlier_page
from reports.pdf.sections.evidence_page import evidence_page
from reports.pdf.sections.finding_page import finding_page, person_title
from reports.wording import Language
from screening.results import Screening


def person_report(screening: Screening, lang: Language, *, standard: bool = False) -> bytes:
    """An A4 PDF. The same screening always gives the same bytes."""
    story = finding_page(screening, lang)
    for page in (evidence_page, _coupling_page, earlier_page):
        if content := page(screening, lang):
            story += [PageBreak(), *content]
    return build_document(
        story,
        lang,
        title=f"{person_title(screening.person, lang)}  ·  {day(screening.date, lang)}",
        product_version=screening.product_version,
        norms=screening.norms,
        simulated=screening.simulated,
    )


def _coupling_page(screening: Screening, lang: Language) -> list[Flowable]:
    if not any(result.coupling for result in screening.parts.values()):
        return []
    from reports.pdf.sections.coupling_page import coupling_page

    return coupling_page(screening, lang)
