"""Putting the commands together."""

from importlib import import_module
from typing import Annotated

import typer

from fscreen.cli.framework import group, option
from screening.version import VERSION

# Each of these modules has a command of its own name, and perhaps others.
_COMMANDS = ("screen", "record", "journal", "analyze", "batch", "study", "serve")
_PEOPLE = ("stored", "corrections", "erasure", "archive")


def assemble(wanted: str = "") -> typer.Typer:
    """Declaring every command takes a twentieth of a screening's time, so one that is plainly `wanted` comes alone."""
    app = group("cli.about")
    app.callback(invoke_without_command=True)(_show_version)
    if wanted in _COMMANDS:
        app.add_typer(_commands_of(wanted))
        return app
    for module in _COMMANDS:
        app.add_typer(_commands_of(module))
    app.add_typer(_commands_of("cohort"), name="norms")  # the group of cli.norms, with the commands that make sets
    app.add_typer(_commands_of("selections"), name="selection")
    people = _commands_of("people")
    for module in _PEOPLE:
        people.add_typer(_commands_of(module))
    app.add_typer(people, name="people")
    return app


def _commands_of(module: str) -> typer.Typer:
    return import_module(f"fscreen.cli.{module}").app


def _show_version(version: Annotated[bool, option("cli.version", "--version")] = False) -> None:
    if version:
        print(f"fscreen {VERSION}")
        raise typer.Exit
