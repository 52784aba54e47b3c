"""A new screening from files: a file per stage, or ranges of one long file."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Response

from fscreen.lab import Lab, PersonRecord, ResultRecord, day_in_words
from fscreen.lab.filing import FilingCheck, check_filing, file_screening, screening_to_complete
from fscreen.web.pages import import_form
from fscreen.web.pages.people import ThePerson
from fscreen.web.site import SiteDep, Typed
from fscreen.web.state.import_draft import ImportDraft
from fscreen.web.state.import_plan import ImportPlan, Question, answers_to, archive_questions, links_to
from fscreen.web.state.sensor_field import remember_sensor, usual_sensor
from fscreen.web.transfers import Posted, typed_fields
from norms.messages import UserError, say
from screening.assess.whole_visit import visit_date
from screening.support.typed_values import parse_date
from screening.visit import Visit

router = APIRouter(prefix="/people/{key}/import")


def _draft(site: SiteDep, person: ThePerson) -> ImportDraft:
    return ImportDraft.of(site.lab, person.key)


Draft = Annotated[ImportDraft, Depends(_draft)]


@router.get("")
def import_page(site: SiteDep, person: ThePerson, draft: Draft) -> Response:
    typed = {"optical": usual_sensor(site.lab)} | draft.typed()
    return import_form.form_page(site, "import.html", draft, person=person, typed=typed)


@router.post("/files")
def add_files(site: SiteDep, draft: Draft, form: Posted) -> Response:
    import_form.take_uploads(draft, form)
    return site.go("")


@router.post("/remove")
def remove_file(site: SiteDep, draft: Draft, remove: Typed = "") -> Response:
    draft.remove(remove)
    return site.go("")


@router.post("/discard")
def discard(site: SiteDep, person: ThePerson, draft: Draft) -> Response:
    import_form.finish(draft)
    return site.go(f"/people/{person.key}")


@router.post("/preview")
def preview(site: SiteDep, person: ThePerson, draft: Draft, form: Posted) -> Response:
    plan, day = ImportPlan.of(draft, typed_fields(form)), None
    with suppress(UserError):  # saving says what is wrong with it
        day = parse_date(plan.typed.get("date"))
    return import_form.preview(site, plan, _questions(site.lab, person, plan, day)[1])


@router.post("")
def file_it(site: SiteDep, person: ThePerson, draft: Draft, form: Posted) -> Response:
    lab, plan = site.lab, ImportPlan.of(draft, typed_fields(form))
    with import_form.by_own_names(draft):
        inputs, day = import_form.chosen_inputs(plan), parse_date(plan.typed.get("date"))
        group = " ".join(plan.typed.get("group", "").split()) or None
        visit = Visit(inputs=inputs, person=person.person, date=day, group=group)
        assessed, norms = lab.assess(visit)
        for part in inputs:  # here the user can still put it right
            if (found := assessed.parts[part]).reason and not (found.quality and found.quality.intervals):
                raise UserError(found.reason)
        check, questions = _questions(lab, person, plan, day)
        answers = answers_to(questions, plan.typed)
        if "complete" in answers and (last := _incomplete(lab, person, plan, day)):
            with lab.stored_inputs(last.screening) as kept:
                filed = lab.correct(last.screening, inputs=kept | inputs, group=group, seen=last.key)
            notice = "web_import.corrected"
        else:
            separate, redate = "separate" in answers, "redate" in answers
            visit = visit.model_copy(update={"date": None}) if check.other_date and not redate else visit
            filed = file_screening(lab.archive, visit, assessed, norms, separate=separate, redate=redate)
            notice = (
                "web_import.filed" if filed.new else "web_import.corrected" if redate else "web_import.filed_before"
            )
    remember_sensor(lab, plan.typed)
    import_form.finish(draft)
    return site.go(f"/screenings/{filed.screening}", notice)


def _questions(
    lab: Lab, person: PersonRecord, plan: ImportPlan, day: date | None
) -> tuple[FilingCheck, list[Question]]:
    check = check_filing(lab.archive, person.person, day, plan.fingerprints)
    questions = [*archive_questions(check, day), *plan.unused_files()]
    if not (check.joins or check.overlaps):
        questions += _about_late_stages(_incomplete(lab, person, plan, day), plan)
    return check, questions


def _incomplete(lab: Lab, person: PersonRecord, plan: ImportPlan, day: date | None) -> ResultRecord | None:
    its_day = visit_date(Visit(inputs={}, date=day), plan.loaded)
    return screening_to_complete(
        lab.archive, person.key, plan.fingerprints.keys(), its_day, day_was_typed=day is not None
    )


def _about_late_stages(last: ResultRecord | None, plan: ImportPlan) -> Iterator[Question]:
    if last:
        stages = [say(f"terms.{part}") for part in plan.fingerprints]
        stored = {"key": last.screening, "day": day_in_words(last.summary.date)}
        replaces = any(result.source for part, result in last.summary.parts.items() if part in plan.fingerprints)
        answers = {
            "complete": say("web_import.replace_in_that" if replaces else "web_import.add_to_that", **stored),
            "new": say("web_import.save_separately"),
        }
        message = say("web_import.late_stages", stages=stages, **stored)
        yield Question(f"late_{last.key}_{replaces}", message, answers, links_to(last.screening)[:1])
