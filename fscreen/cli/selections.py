"""`selection`: work on the screenings that a filter of the journal picks."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fscreen.cli.framework import FAILED, command, group, option
from fscreen.cli.journal import FilterOptions, warn_if_no_archive
from fscreen.cli.options import Common, JobsOption
from fscreen.cli.output import progress, show, show_table, warn
from norms.messages import UsageError
from reports.wording import Language, render, text

if TYPE_CHECKING:
    from fscreen.lab.selections import Classes, Document, JournalSelection
    from screening.roster import Failure

app = group("selection.about")
_Pdf = Annotated[Path, option("selection.out", "--pdf", metavar="OUT")]


@command(app, "print", "selection.print")
def print_reports(filters: FilterOptions, common: Common, pdf: _Pdf, jobs: JobsOption = None) -> None:
    with _chosen(filters, common, jobs) as selection:
        document = selection.reports(lang=common.lang)
    if unconcluded := sum(entry.state != "concluded" for entry in document.entries):
        warn(text("selection.unconcluded", common.lang, count=unconcluded))
    _write(pdf, document, common.lang)


@command(app, "group", "selection.group")
def group_report(filters: FilterOptions, common: Common, pdf: _Pdf) -> None:
    with _chosen(filters, common) as selection:
        document = selection.group_report(lang=common.lang)
    _write(pdf, document, common.lang)


@command(app, "table", "selection.table")
def table(
    filters: FilterOptions, common: Common, out: Annotated[Path, option("selection.out", "--out", metavar="FILE")]
) -> None:
    if (ending := out.suffix.lower()) not in (".csv", ".xlsx"):
        raise UsageError("tables.bad_ending", file=out)
    with _chosen(filters, common) as selection:
        document = selection.table(lang=common.lang, ending=".csv" if ending == ".csv" else ".xlsx")
    _write(out, document, common.lang)


@command(app, "reassess", "selection.reassess")
def reassess(filters: FilterOptions, common: Common, jobs: JobsOption = None) -> None:
    from reports.terms import NO_VALUE, state_code

    lang = common.lang

    def codes(classes: "Classes") -> str:
        return " ".join(state_code(state, lang) if state else NO_VALUE for state in classes)

    with _chosen(filters, common, jobs) as selection:
        done = selection.reassess()
    show(text("selection.reassessed", lang, count=done.count, changed=len(done.changes)))
    keys = ("tables.date", "tables.lab_id", "tables.name", "selection.before", "selection.now", "tables.remarks")
    rows = [
        [str(one.entry.date), one.entry.id, one.entry.name or "", codes(one.before), codes(one.now), waits]
        for one in done.changes
        for waits in [text("selection.conclusion_waits", lang) if one.conclusion_waits else ""]
    ]
    if rows:
        show_table([[text(key, lang) for key in keys], *rows])
    _end(done.failures, lang)


@contextmanager
def _chosen(filters: FilterOptions, common: Common, jobs: int | None = None) -> Iterator["JournalSelection"]:
    from fscreen.lab.selections import JournalSelection

    warn_if_no_archive(common)
    with progress(text("selection.working", common.lang)) as advance:
        yield JournalSelection(common.lab, filters.chosen, jobs=jobs, progress=advance)


def _write(file: Path, document: "Document", lang: Language) -> None:
    from screening.support.files import write_file

    write_file(file, document.content)
    warn(text("selection.written", lang, count=len(document.entries), file=file))
    _end(document.failures, lang)


def _end(failures: "Sequence[Failure]", lang: Language) -> None:
    for failure in failures:
        warn(f"{failure.label}: {render(failure.message, lang)}")
    if failures:
        raise typer.Exit(FAILED)
