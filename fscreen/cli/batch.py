"""`batch`: many people at once."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fscreen.cli.framework import FAILED, argument, command, group, option
from fscreen.cli.options import (
    AgeOption,
    AnalysisOptions,
    AsJson,
    Common,
    JobsOption,
    NormsName,
    ReadingOptions,
    SexOption,
)
from fscreen.cli.output import progress, show, show_json, show_table, warn
from norms.messages import UsageError
from reports.wording import Language, render, text

if TYPE_CHECKING:
    from fscreen.lab.batch import BatchSummary
    from fscreen.lab.import_plan import ImportPlan
    from screening.visit import Visit

app = group("cli.about")
_HINTS = {
    "batch.left": "batch.update_hint",
    "batch.dated_today": "batch.date_hint",
    "roster.unknown_columns": "batch.column_hint",
}


@command(app, "batch", "cli.batch")
def batch(
    common: Common,
    analysis: AnalysisOptions,
    reading: ReadingOptions,
    source: Annotated[Path, argument("cli.batch_source", metavar="FOLDER_OR_ROSTER", readable=False)],
    out: Annotated[Path, option("cli.batch_out", "--out", metavar="DIR")],
    norms: NormsName = None,
    sex: SexOption = None,
    age: AgeOption = None,
    group_name: Annotated[str | None, option("roster.group_option", "--group", metavar="NAME")] = None,
    day: Annotated[str | None, option("batch.date_option", "--date", metavar="DATE")] = None,
    column: Annotated[list[str] | None, option("batch.column_option", "--column", metavar="HEADING=FIELD")] = None,
    update: Annotated[bool, option("batch.update_option", "--update")] = False,
    dry_run: Annotated[bool, option("batch.dry_run_option", "--dry-run")] = False,
    no_save: Annotated[bool, option("cli.no_save", "--no-save")] = False,
    jobs: JobsOption = None,
    as_json: AsJson = False,
) -> None:
    from fscreen.lab.batch import run_batch
    from fscreen.lab.import_plan import plan_import
    from reports.public_json import to_json
    from screening.support.typed_values import parse_date

    lang, settings = common.lang, analysis.settings

    def adjust(visit: "Visit") -> "Visit":
        """--sex and --age stand in where the roster is silent."""
        person = visit.person
        person = person.model_copy(update={"sex": person.sex or sex, "age": age if person.age is None else person.age})
        visit = visit.with_options(reading=reading.reading, from_s=reading.from_s, to_s=reading.to_s, settings=settings)
        return visit.model_copy(update={"person": person})

    chosen, date, columns = common.named_norms(norms), parse_date(day), _columns(column or [])
    if dry_run:
        plan = plan_import(
            common.lab, source, norms=chosen, adjust=adjust, group=group_name, date=date, columns=columns, jobs=jobs
        )
        _show_plan(plan, lang, as_json=as_json)
        raise typer.Exit(FAILED if plan.failures else 0)
    with progress(text("cli.batch_progress", lang)) as advance:
        summary = run_batch(
            common.lab,
            source,
            out,
            lang=lang,
            norms=chosen,
            adjust=adjust,
            group=group_name,
            date=date,
            columns=columns,
            update=update,
            save=not no_save,
            jobs=jobs,
            progress=advance,
        )
    if as_json:
        for screening in summary.screenings:
            show_json(to_json(screening, lang=lang))
    else:
        _show_classes(summary, lang)
    for failure in (*summary.notes, *summary.skipped, *summary.failures):
        warn(f"{failure.label}: {render(failure.message, lang)}")
    for screening in summary.screenings:
        for warning in screening.warnings:  # such as one recording under two ids
            warn(f"{screening.person.id}: {render(warning, lang)}")
    resumed = sum(outcome.resumed for outcome in summary.outcomes)
    counts = {"done": len(summary.screenings), "resumed": resumed, "failed": len(summary.failures)}
    warn(text("cli.batch_done", lang, folder=out, **counts))
    if not no_save:
        warn(text("batch.counts", lang, **summary.counts))
    said = {note.message.key for note in summary.notes}
    for key, hint in _HINTS.items():
        if key in said:
            warn(text(hint, lang))
    if summary.failures:
        raise typer.Exit(FAILED)


def _columns(typed: list[str]) -> dict[str, str]:
    for one in typed:
        if "=" not in one:
            raise UsageError("batch.bad_column", typed=one)
    return {heading: field.strip() for heading, _, field in (one.rpartition("=") for one in typed)}


def _show_plan(plan: "ImportPlan", lang: Language, *, as_json: bool) -> None:
    for entry in plan.entries:
        differences = [render(one, lang) for one in (*entry.differences, *entry.additions)]
        if as_json:
            facts = {"id": entry.label, "status": entry.status, "screening": entry.key, "undated": entry.undated}
            show_json(facts | {"differences": differences})
        else:
            undated = [text("batch.undated", lang)] if entry.undated else []
            show(f"{entry.label}: " + "; ".join([text(f"batch.status_{entry.status}", lang), *undated, *differences]))
        for note in entry.notes:
            warn(f"{entry.label}: {render(note, lang)}")
    for failure in (*plan.roster.notes, *plan.roster.skipped, *plan.failures):
        warn(f"{failure.label}: {render(failure.message, lang)}")
    warn(text("batch.forecast", lang, **plan.counts))


def _show_classes(summary: "BatchSummary", lang: Language) -> None:
    from reports.terms import class_label, norms_label, term
    from screening.protocol import STAGES

    rows = [
        [s.person.id or "", s.person.name or "", *(class_label(s.stages[stage], lang) for stage in STAGES)]
        for s in summary.screenings
    ]
    if rows:
        show_table(
            [[text("tables.id", lang), text("tables.name", lang), *(term(stage, lang) for stage in STAGES)], *rows]
        )
        show(text("cli.norms_line", lang, norms=sorted({norms_label(s.norms, lang) for s in summary.screenings})))
