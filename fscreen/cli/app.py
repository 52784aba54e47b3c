"""All the commands."""

from typing import Annotated

import typer

from fscreen.cli import (
    analyze,
    archive,
    batch,
    cohort,
    corrections,
    erasure,
    journal,
    people,
    record,
    screen,
    selections,
    serve,
    stored,
    study,
)
from fscreen.cli.framework import group, option
from screening.version import VERSION

app = group("cli.about")
for module in (screen, record, journal, analyze, batch, study, serve):
    app.add_typer(module.app)
app.add_typer(cohort.app, name="norms")  # the group of cli.norms, with the commands that make sets
app.add_typer(selections.app, name="selection")
for module in (stored, corrections, erasure, archive):
    people.app.add_typer(module.app)
app.add_typer(people.app, name="people")


@app.callback(invoke_without_command=True)
def show_version(version: Annotated[bool, option("cli.version", "--version")] = False) -> None:
    if version:
        print(f"fscreen {VERSION}")
        raise typer.Exit
