"""The study of the lab's cohort: starting it, and its tables."""

from fastapi import APIRouter, Response

from fscreen.lab import cohorts
from fscreen.lab.cohorts import CohortSource, Study
from fscreen.lab.norm_sets import lab_sets
from fscreen.web.cohort_forms import typed_selection, without_root
from fscreen.web.pages.cohort_jobs import SentCohort, start_job
from fscreen.web.site import Site, SiteDep
from fscreen.web.state.jobs import Job
from fscreen.web.transfers import Posted, download, typed_fields
from norms.messages import UserError
from reports.cohort_study import study_lines, study_tables
from reports.cohort_tables import faults_table
from reports.wording import text
from screening.support.workers import Progress

router = APIRouter(prefix="/study")


@router.get("")
def study_page(site: SiteDep) -> Response:
    names = [(name, name) for name in _set_names(site)]
    return site.page("study.html", names=names, job=site.jobs.get("study"))


@router.post("")
def run(site: SiteDep, form: Posted) -> Response:
    typed = typed_fields(form)
    selection, norms = typed_selection(typed), typed.get("norms") or None
    if norms and norms not in _set_names(site):  # any other name would be taken for a file's
        raise UserError("web.not_found")

    def work(cohort: SentCohort, progress: Progress) -> Study:
        source = CohortSource(cohort.source, selection, cohort.reading)
        study = cohorts.run_study(site.lab, source, norms=norms, progress=progress)
        return study.model_copy(update={"left_out": without_root(study.left_out, cohort.root)})

    start_job(site, "study", form, work)
    return site.watch("study", then="/study/tables")


@router.get("/tables")
def tables(site: SiteDep) -> Response:
    study, lang = _last_study(site), site.lang
    return site.page(
        "study_tables.html",
        study=study,
        lines=study_lines(study, lang),
        tables=study_tables(study, lang),
        faults=faults_table(study.left_out, lang),
    )


@router.get("/tables.pdf")
def tables_pdf(site: SiteDep) -> Response:
    pdf = cohorts.study_pdf(_last_study(site), site.lang, lab=site.lab)
    return download(pdf, text("web_norms.study", site.lang), ".pdf")


@router.get("/tables.xlsx")
def tables_workbook(site: SiteDep) -> Response:
    workbook = cohorts.study_xlsx(_last_study(site), site.lang, lab=site.lab)
    return download(workbook, text("web_norms.study", site.lang), ".xlsx")


def _set_names(site: Site) -> list[str]:
    return [norms.name for norms in lab_sets(site.lab).known]


def _last_study(site: Site) -> Study:
    found = site.jobs.get("study", Job()).outcome
    if not isinstance(found, Study):
        raise UserError("web_norms.no_study")
    return found
