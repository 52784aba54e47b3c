"""The study's report: its tables."""

from reports.cohort_study import study_lines, study_tables
from reports.cohort_tables import faults_table
from reports.pdf.kit import style
from reports.pdf.kit.blocks import paragraph, typeset
from reports.pdf.kit.document import build_document
from reports.pdf.kit.flow import space
from reports.pdf.norms_tables import titled_table, warning_lines
from reports.wording import Language, text
from screening.cohort.study import Study
from screening.version import VERSION


def study_report(study: Study, lang: Language, *, lab: str | None = None) -> bytes:
    title = text("cohort.study_title", lang)
    tables = [*study_tables(study, lang), faults_table(study.left_out, lang)]
    story = [
        paragraph(title, style.TITLE),
        paragraph(lab or "", style.STRONG),
        *map(paragraph, study_lines(study, lang)),
        *warning_lines(study.warnings, lang),
        *(part for content in tables for part in titled_table(content)),
        space(8),
        paragraph(typeset(text("report.abbreviations", lang)), style.NOTE),
    ]
    simulated = study.simulated or any(norms.simulated for norms in study.norms)
    return build_document(story, lang, title=title, product_version=VERSION, norms=study.norms, simulated=simulated)
