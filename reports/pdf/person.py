"""The person's report: the finding, the evidence, and further pages where there is something for them."""

from reportlab.platypus import Flowable, PageBreak

from reports.dates_and_shares import day
from reports.pdf.kit.document import build_document
from reports.pdf.sections.evidence_page import evidence_page
from reports.pdf.sections.finding_page import finding_page, person_title, report_number
from reports.wording import Language
from screening.results import Screening


def person_report(screening: Screening, lang: Language, *, standard: bool = False) -> bytes:
    """An A4 PDF; `standard` adds the page of standard values. The same screening always gives the same bytes."""
    story = finding_page(screening, lang)
    for page in (evidence_page, *([_standard_page] if standard else []), _coupling_page, _earlier_page):
        if content := page(screening, lang):
            story += [PageBreak(), *content]
    about = (person_title(screening.person, lang), day(screening.date, lang), report_number(screening, lang))
    return build_document(
        story,
        lang,
        title="  ·  ".join(filter(None, about)),
        product_version=screening.product_version,
        norms=screening.norms,
        simulated=screening.simulated,
    )


def _standard_page(screening: Screening, lang: Language) -> list[Flowable]:
    from reports.pdf.sections.standard_page import standard_page

    return standard_page(screening, lang)


def _earlier_page(screening: Screening, lang: Language) -> list[Flowable]:
    if not screening.earlier:
        return []
    from reports.pdf.sections.earlier_page import earlier_page

    return earlier_page(screening, lang)


def _coupling_page(screening: Screening, lang: Language) -> list[Flowable]:
    if not any(result.coupling for result in screening.parts.values()):
        return []
    from reports.pdf.sections.coupling_page import coupling_page

    return coupling_page(screening, lang)
