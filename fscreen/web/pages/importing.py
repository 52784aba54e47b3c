"""A new screening from files: a file per stage, or ranges of one long file."""

import hashlib
import secrets
from collections.abc import Iterator
from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response

from fscreen.lab import Lab, PersonRecord, ResultRecord, day_in_words
from fscreen.lab.filing import FilingCheck, check_filing, file_screening, screening_to_complete
from fscreen.web.pages import import_form
from fscreen.web.pages.people import ThePerson
from fscreen.web.site import SiteDep
from fscreen.web.state import form_changes
from fscreen.web.state.import_draft import ImportDraft
from fscreen.web.state.import_plan import ImportPlan, Question, answers_to, archive_questions, links_to
from fscreen.web.state.sensor_field import remember_sensor, usual_sensor
from fscreen.web.transfers import Posted, typed_fields
from norms.messages import UserError, say
from screening.assess.whole_visit import recorded_on, visit_date
from screening.support.typed_values import parse_date
from screening.visit import Visit

router = APIRouter(prefix="/people/{key}/import")


def _draft(site: SiteDep, person: ThePerson) -> ImportDraft:
    return ImportDraft.of(site.lab, person.key)


Draft = Annotated[ImportDraft, Depends(_draft)]


@router.get("")
def import_page(
    site: SiteDep, person: ThePerson, draft: Draft, token: Annotated[str, Query(alias="draft")] = ""
) -> Response:
    """A person has one unfinished import. `token` tells whether this tab was the last to work on it."""
    typed, token = {"optical": usual_sensor(site.lab)} | draft.typed(), token or secrets.token_hex(4)
    from_elsewhere = bool(draft.files()) and typed.get("draft") != token
    values = {"person": person, "typed": typed, "from_elsewhere": from_elsewhere}
    return import_form.form_page(site, "import.html", draft, {"draft": token}, **values)


@router.post("/files")
def add_files(site: SiteDep, draft: Draft, form: Posted) -> Response:
    return import_form.add_files(site, draft, form, typed_fields(form).get("draft"))


@router.post("/remove")
def remove_file(site: SiteDep, draft: Draft, form: Posted) -> Response:
    return import_form.remove_file(site, draft, form, typed_fields(form).get("draft"))


@router.post("/discard")
def discard(site: SiteDep, person: ThePerson, draft: Draft, form: Posted) -> Response:
    if draft.files():
        draft.refuse_if_changed(typed_fields(form))
    import_form.finish(draft)
    return site.go(f"/people/{person.key}")


@router.post("/preview")
def preview(site: SiteDep, person: ThePerson, draft: Draft, form: Posted) -> Response:
    plan = ImportPlan.of(draft, typed_fields(form))
    return import_form.preview(site, plan, _questions(site.lab, person, plan, plan.day)[1])


@router.post("")
def file_it(site: SiteDep, person: ThePerson, draft: Draft, form: Posted) -> Response:
    lab, plan = site.lab, ImportPlan.of(draft, typed_fields(form))
    with import_form.by_own_names(draft):
        inputs, day = import_form.chosen_inputs(plan), parse_date(plan.typed.get("date"))
        visit = Visit(inputs=inputs, person=person.person, date=day, group=plan.group)
        assessed, norms = lab.assess(visit)
        for part in inputs:  # here the user can still put it right
            if (found := assessed.parts[part]).reason and not (found.quality and found.quality.intervals):
                raise UserError(found.reason)
        check, questions = _questions(lab, person, plan, day)
        answers = answers_to(questions, plan.typed)
        if "complete" in answers and (last := _incomplete(lab, person, plan, day)):
            with lab.stored_inputs(last.screening) as kept:
                screening = lab.correct(last.screening, inputs=kept | inputs, group=plan.group, seen=last.key).screening
            notice = "web_import.corrected"
        elif known := _known(lab, check):
            changed = _update(lab, known, plan, day if "redate" in answers else None)
            screening, notice = known.screening, "web_import.corrected" if changed else "drafts.nothing_new"
        else:
            separate, redate = "separate" in answers, "redate" in answers
            visit = visit.model_copy(update={"date": None}) if check.other_date and not redate else visit
            filed = file_screening(lab.archive, visit, assessed, norms, separate=separate, redate=redate)
            screening, notice = filed.screening, "web_import.filed" if filed.new else "web_import.filed_before"
    remember_sensor(lab, plan.typed)
    import_form.finish(draft)
    return site.go(f"/screenings/{screening}", notice)


def _known(lab: Lab, check: FilingCheck) -> ResultRecord | None:
    """The screening that holds these recordings. A damaged one is mended by filing them again."""
    current = lab.current(check.joins.screening) if check.joins else None
    return current if current and not current.damaged else None


def _update(lab: Lab, known: ResultRecord, plan: ImportPlan, day: date | None) -> bool:
    """As a correction, so under the screening's own norms and settings. False if there is nothing to change."""
    parts = form_changes.imported_again(lab, known, plan)
    if not (parts or any(form_changes.changed_details(known, day, plan.group))):
        return False
    with lab.stored_inputs(known.screening) as kept:
        inputs = kept | {part: form_changes.joined(kept.get(part), plan.loaded[part][0]) for part in parts}
        return (
            lab.correct(known.screening, inputs=inputs, date=day, group=plan.group, seen=known.key).result != known.key
        )


def _questions(
    lab: Lab, person: PersonRecord, plan: ImportPlan, day: date | None
) -> tuple[FilingCheck, list[Question]]:
    check = check_filing(lab.archive, person.person, day, plan.fingerprints)
    questions = [*archive_questions(check, day), *plan.unused_files(), *plan.short_ranges({})]
    today = _today_if_undated(plan)
    if known := _known(lab, check):
        questions += _about_known(lab, known, plan, other_date=check.other_date)
    elif not (check.joins or check.overlaps) and (last := _incomplete(lab, person, plan, day)):
        questions.append(_about_late_stages(last, plan, today))
    elif today and not check.joins:
        answers = {"yes": say("drafts.it_was_today", day=day_in_words(today))}
        questions.append(Question(f"today_{today}", say("drafts.no_date"), answers))
    return check, questions


def _today_if_undated(plan: ImportPlan) -> date | None:
    """The page always sends the field. A program that leaves it out gets today, as on the command line."""
    left_empty = "date" in plan.typed and not plan.typed["date"].strip()
    return date.today() if left_empty and plan.fingerprints and not recorded_on(plan.loaded) else None


def _about_known(lab: Lab, known: ResultRecord, plan: ImportPlan, *, other_date: bool) -> Iterator[Question]:
    stored, links = {"key": known.screening, "day": day_in_words(known.summary.date)}, links_to(known.screening)[:1]
    changes = [
        *form_changes.imported_again(lab, known, plan).values(),
        *form_changes.changed_details(known, None, plan.group),
    ]
    if changes:
        name = f"update_{known.key}_{hashlib.sha256(repr(changes).encode()).hexdigest()[:8]}"
        answers = {"yes": say("drafts.do_update", **stored)}
        yield Question(name, say("drafts.filed_but_differs", **stored), answers, links, changes)
    elif not other_date:
        yield Question("joins", say("drafts.filed_and_same", **stored), {}, links)


def _incomplete(lab: Lab, person: PersonRecord, plan: ImportPlan, day: date | None) -> ResultRecord | None:
    its_day = visit_date(Visit(inputs={}, date=day), plan.loaded)
    return screening_to_complete(
        lab.archive, person.key, plan.fingerprints.keys(), its_day, day_was_typed=day is not None
    )


def _about_late_stages(last: ResultRecord, plan: ImportPlan, today: date | None) -> Question:
    stages = [say(f"terms.{part}") for part in plan.fingerprints]
    stored = {"key": last.screening, "day": day_in_words(last.summary.date)}
    replaces = any(result.source for part, result in last.summary.parts.items() if part in plan.fingerprints)
    answers = {
        "complete": say("web_import.replace_in_that" if replaces else "web_import.add_to_that", **stored),
        "new": say("drafts.separately_today", day=day_in_words(today)) if today else say("web_import.save_separately"),
    }
    message = say("web_import.late_stages", stages=stages, **stored)
    return Question(f"late_{last.key}_{replaces}_{today}", message, answers, links_to(last.screening)[:1])
