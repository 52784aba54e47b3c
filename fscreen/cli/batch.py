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
from reports.wording import Language, render, text

if TYPE_CHECKING:
    from fscreen.lab.batch import BatchSummary
    from screening.visit import Visit

app = group("cli.about")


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
    no_save: Annotated[bool, option("cli.no_save", "--no-save")] = False,
    jobs: JobsOption = None,
    as_json: AsJson = False,
) -> None:
    from fscreen.lab.batch import run_batch
    from reports.public_json import to_json

    lang, settings = common.lang, analysis.settings

    def adjust(visit: "Visit") -> "Visit":
        """--sex and --age stand in where the roster is silent."""
        person = visit.person
        person = person.model_copy(update={"sex": person.sex or sex, "age": age if person.age is None else person.age})
        visit = visit.with_options(reading=reading.reading, from_s=reading.from_s, to_s=reading.to_s, settings=settings)
        return visit.model_copy(update={"person": person})

    chosen = common.named_norms(norms)
    with progress(text("cli.batch_progress", lang)) as advance:
        summary = run_batch(
            common.lab,
            source,
            out,
            lang=lang,
            norms=chosen,
            adjust=adjust,
            group=group_name,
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
    if summary.failures:
        raise typer.Exit(FAILED)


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
