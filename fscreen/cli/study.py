"""`study`: Mashin 2007's four tables for the lab's cohort, and how its repeat screenings agree."""

from pathlib import Path
from typing import Annotated, Literal

from fscreen.cli.cohort_options import (
    CohortOptions,
    SourceArgument,
    measuring,
    show_titled,
    warn_of_cohort,
    write_output,
)
from fscreen.cli.framework import command, group, option
from fscreen.cli.options import AsJson, Common, NormsName, PdfOption, ReadingOptions
from fscreen.cli.output import show, show_json
from norms.messages import UsageError
from reports.wording import render

app = group("cli.about")


@command(app, "study", "cohort.study")
def study_cohort(
    common: Common,
    cohort: CohortOptions,
    reading: ReadingOptions,
    source: SourceArgument = None,
    norms: NormsName = None,
    stationarity: Annotated[Literal["runs", "spearman"], option("cli.stationarity", "--stationarity")] = "runs",
    pdf: PdfOption = None,
    xlsx: Annotated[Path | None, option("cohort.xlsx", "--xlsx", metavar="OUT")] = None,
    as_json: AsJson = False,
) -> None:
    from fscreen.lab.cohorts import run_study, study_pdf, study_xlsx
    from reports.cohort_study import study_lines, study_tables
    from reports.public_json import plain
    from reports.terms import term
    from screening.support.files import refuse_inputs

    lang, chosen = common.lang, cohort.source(source, reading, stationarity)
    refuse_inputs([source], xlsx)
    if xlsx and xlsx.suffix.lower() != ".xlsx":
        raise UsageError("cohort.bad_ending", file=xlsx, ending=".xlsx")
    with measuring(lang) as advance:
        study = run_study(common.lab, chosen, norms=norms, progress=advance)
    if as_json:
        show_json(plain(study, lang))
    else:
        if study.simulated:
            show(term("simulated", lang))
        show("\n".join(study_lines(study, lang, render)))
        for content in study_tables(study, lang):
            show_titled(content)
    warn_of_cohort(study.left_out, study.warnings, lang)
    if pdf:
        write_output(pdf, study_pdf(study, lang, lab=common.lab), lang)
    if xlsx:
        write_output(xlsx, study_xlsx(study, lang, lab=common.lab), lang)
