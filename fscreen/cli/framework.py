"""Declaring commands: shared groups of options, help from the catalogue, and errors as one line and an exit status."""

import dataclasses
import inspect
import sys
from collections.abc import Callable
from typing import Any

import typer

from norms.messages import UsageError, UserError
from reports.wording import default_language, render, text

Command = Callable[..., None]
FAILED, WRONG_USAGE = 1, 2


def help_text(key: str) -> str:
    """Help is built before `--lang` is read, so it follows FSCREEN_LANG or the system."""
    return text(key, default_language())


def option(key: str, *flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, help=help_text(key), show_default=False, **settings)


def argument(key: str, **settings: Any) -> Any:
    return typer.Argument(help=help_text(key), show_default=False, **settings)


def group(key: str) -> typer.Typer:
    # Plain help, because drawing it with rich would double the start-up time.
    return typer.Typer(
        help=help_text(key),
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        add_completion=False,
        no_args_is_help=True,
    )


def command(app: typer.Typer, name: str, key: str) -> Callable[[Command], Command]:
    """Register a command. A parameter that is a dataclass stands for the options that are its fields."""

    def register(function: Command) -> Command:
        parameters = inspect.signature(function).parameters.values()
        groups: dict[str, Any] = {p.name: p.annotation for p in parameters if dataclasses.is_dataclass(p.annotation)}
        members = {name: inspect.signature(kind).parameters for name, kind in groups.items()}

        def run(**given: Any) -> None:
            from screening.support.files import refuse_other_kind

            lang = given.get("language") or default_language()
            try:
                refuse_other_kind(given.get("pdf"), ".pdf")  # for every command, and before its work
                for name, kind in groups.items():
                    given[name] = kind(**{member: given.pop(member) for member in members[name]})
                function(**given)
            except UserError as error:
                print(render(error.message, lang), file=sys.stderr)
                raise typer.Exit(WRONG_USAGE if isinstance(error, UsageError) else FAILED) from None

        own = [p for p in parameters if p.name not in groups]
        flat = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *(p for m in members.values() for p in m.values()))]
        run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in flat}
        app.command(name, help=help_text(key))(run)
        return function

    return register
