"""The study of the lab's cohort: starting it, and its tables."""

from fastapi import APIRouter, Response

from fscreen.lab import cohorts
from fscreen.lab.cohorts import CohortSource, Study
from fscreen.lab.norm_sets import lab_sets
from fscreen.web.cohort_forms import typed_selection, without_root
from fscreen.web.desk import AtDesk, Desk
from fscreen.web.pages.cohort_jobs import SentCohort, start_job
from fscreen.web.state.jobs import Job
from fscreen.web.transfers import Posted, download, typed_fields
from norms.messages import UserError
from reports.cohort_study import study_lines, study_tables
from reports.cohort_tables import faults_table
from reports.cohort_workbook import study_workbook
from reports.wording import text
from screening.support.workers import Progress

router = APIRouter(prefix="/study")


@router.get("")
def study_page(desk: AtDesk) -> Response:
    names = [(name, name) for name in _set_names(desk)]
    return desk.page("study.html", names=names, job=desk.jobs.get("study"))


@router.post("")
def run(desk: AtDesk, form: Posted) -> Response:
    typed = typed_fields(form)
    selection, norms = typed_selection(typed), typed.get("norms") or None
    if norms and norms not in _set_names(desk):  # any other name would be taken for a file's
        raise UserError("web.not_found")

    def work(cohort: SentCohort, progress: Progress) -> Study:
        source = CohortSource(cohort.source, selection, cohort.reading)
        study = cohorts.run_study(desk.lab, source, norms=norms, progress=progress)
        return study.model_copy(update={"left_out": without_root(study.left_out, cohort.root)})

    start_job(desk, "study", form, work)
    return desk.watch("study", then="/study/tables")


@router.get("/tables")
def tables(desk: AtDesk) -> Response:
    study, lang = _last_study(desk), desk.lang
    return desk.page(
        "study_tables.html",
        study=study,
        lines=study_lines(study, lang),
        tables=study_tables(study, lang),
        faults=faults_table(study.left_out, lang),
    )


@router.get("/tables.pdf")
def tables_pdf(desk: AtDesk) -> Response:
    pdf = cohorts.study_pdf(_last_study(desk), desk.lang, lab=desk.lab)
    return download(pdf, text("web_norms.study", desk.lang), ".pdf")


@router.get("/tables.xlsx")
def tables_workbook(desk: AtDesk) -> Response:
    return download(study_workbook(_last_study(desk), desk.lang), text("web_norms.study", desk.lang), ".xlsx")


def _set_names(desk: Desk) -> list[str]:
    return [norms.name for norms in lab_sets(desk.lab).known]


def _last_study(desk: Desk) -> Study:
    found = desk.jobs.get("study", Job()).outcome
    if not isinstance(found, Study):
        raise UserError("web_norms.no_study")
    return found
