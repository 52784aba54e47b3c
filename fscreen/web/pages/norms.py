"""Norms: the sets, building and comparing them, putting one in use, and going back."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, Response

from fscreen.lab import cohorts
from fscreen.lab.cohorts import Build, CohortSource, Comparison, Selection
from fscreen.lab.norm_sets import choice_mark, lab_sets, present_choice, use_earlier_sets, use_sets, ways_to_use
from fscreen.web.cohort_forms import typed_selection, without_root
from fscreen.web.forms import typed_cuts, typed_group
from fscreen.web.pages.cohort_jobs import SentCohort, start_job
from fscreen.web.phrases import calling_files_by_name
from fscreen.web.site import Key, Site, SiteDep
from fscreen.web.state.jobs import Job
from fscreen.web.transfers import Posted, download, keep, sent_path, typed_fields, uploads
from norms.building import checked_name
from norms.messages import UserError
from norms.sets import DEFAULT_CUT_PERCENTILE, NormSet
from norms.storage import dump_norms
from reports import cohort_forecast, cohort_tables
from reports.pdf.sections.notes import norms_note
from screening.support.scratch import Scratch
from screening.support.workers import Progress

router = APIRouter(prefix="/norms")


def _set_at(site: SiteDep, place: Key) -> NormSet:
    """Sets are never removed or reordered, so a place in the list names one."""
    sets = lab_sets(site.lab).known
    if place > len(sets):
        raise UserError("web.not_found")
    return sets[place - 1]


TheSet = Annotated[NormSet, Depends(_set_at)]
Seen = Annotated[str | None, Form()]  # the sets that were in use when the form was opened


@router.get("")
def norms_page(site: SiteDep) -> Response:
    sets, choice = lab_sets(site.lab).known, present_choice(site.lab)
    return site.page("norms.html", sets=sets, in_use=list(choice), seen=choice_mark(choice), job=site.jobs.get("norms"))


@router.get("/new")
def new_set(site: SiteDep) -> Response:
    return site.page("norms_new.html", default_cut=DEFAULT_CUT_PERCENTILE)


@router.post("/build")
def build(site: SiteDep, form: Posted) -> Response:
    typed = typed_fields(form)
    name, cuts = checked_name(typed.get("name", "")), typed_cuts(typed)
    selection = typed_selection(typed)

    def work(cohort: SentCohort, progress: Progress) -> Build:
        source = CohortSource(cohort.source, selection, cohort.reading)
        built = cohorts.build_norms(site.lab, name, source, cut_percentiles=cuts, progress=progress)
        return built.model_copy(update={"left_out": without_root(built.left_out, cohort.root)})

    start_job(site, "norms", form, work)
    return site.watch("norms", then="/norms/findings")


@router.post("/import")
def import_set(site: SiteDep, form: Posted) -> Response:
    typed, sent = typed_fields(form), uploads(form, "file")
    if not sent:
        raise UserError("web_import.no_files")
    with Scratch(site.lab.archive.folder) as folder, calling_files_by_name(folder):
        file, name = keep(sent[0], folder / sent_path(sent[0]).name), typed.get("name", "").strip() or None
        norms = cohorts.import_norms(
            site.lab, file, name=name, group=typed_group(typed), cut_percentiles=typed_cuts(typed)
        )
    return site.go(f"/norms/sets/{lab_sets(site.lab).known.index(norms) + 1}", "web_norms.norms_kept")


@router.post("/back")
def go_back(site: SiteDep, seen: Seen = None) -> Response:
    use_earlier_sets(site.lab, seen=seen)
    return site.go("/norms", "web_norms.norms_restored")


@router.get("/findings")
def findings(site: SiteDep) -> Response:
    """Of the last build or comparison."""
    choice, found, sets = present_choice(site.lab), _last_findings(site), lab_sets(site.lab).known
    comparison = found.comparison if isinstance(found, Build) else found
    return site.page(
        "norms_findings.html",
        found=found,
        build=found if isinstance(found, Build) else None,
        comparison=comparison,
        norms=comparison.new,
        place=sets.index(comparison.new) + 1,
        in_use=list(choice),
        seen=choice_mark(choice),
        ways=ways_to_use(choice, comparison.new),
        forecasts=cohort_forecast,
        people={person.id: person.key for person in site.lab.people()},
        tables=cohort_tables,
    )


@router.get("/findings.pdf")
def findings_pdf(site: SiteDep) -> Response:
    found = _last_findings(site)
    name = found.norms.name if isinstance(found, Build) else found.new.name
    return download(cohorts.norms_pdf(found, site.lang, lab=site.lab), name, ".pdf")


@router.get("/sets/{place}")
def set_page(site: SiteDep, place: Key, norms: TheSet) -> Response:
    caveat, choice = norms_note(norms.summary, site.lang), present_choice(site.lab)
    return site.page(
        "norms_set.html",
        norms=norms,
        place=place,
        in_use=list(choice),
        seen=choice_mark(choice),
        ways=ways_to_use(choice, norms),
        caveat=caveat,
        tables=cohort_tables,
    )


@router.get("/sets/{place}/export")
def export_set(norms: TheSet) -> Response:
    return download(dump_norms(norms), norms.name, ".json")


@router.get("/sets/{place}/report.pdf")
def set_pdf(site: SiteDep, norms: TheSet) -> Response:
    return download(cohorts.norms_pdf(norms, site.lang, lab=site.lab), norms.name, ".pdf")


@router.post("/sets/{place}/use")
def use_set(site: SiteDep, norms: TheSet, alongside: Annotated[bool, Form()] = False, seen: Seen = None) -> Response:
    use_sets(site.lab, [norms.name], alongside=alongside, seen=seen)
    return site.go("/norms", "web_norms.norms_used")


@router.post("/sets/{place}/compare")
def compare(site: SiteDep, norms: TheSet, form: Posted) -> Response:
    source = CohortSource(selection=Selection(simulated=norms.simulated))

    def work(_: SentCohort, progress: Progress) -> Comparison:
        return cohorts.compare_norms(site.lab, norms.name, source=source, progress=progress)

    start_job(site, "norms", form, work)
    return site.watch("norms", then="/norms/findings")


def _last_findings(site: Site) -> Build | Comparison:
    found = site.jobs.get("norms", Job()).outcome
    if not isinstance(found, Build | Comparison):
        raise UserError("web_norms.no_findings")
    return cohorts.still_true(site.lab, found)
