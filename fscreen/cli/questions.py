"""What to settle before a person or a screening is saved."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from fscreen.cli.framework import option
from fscreen.cli.output import warn
from norms.messages import Message, UserError
from reports.wording import Language, render, text

Separate = Annotated[bool, option("journal.cli_separate", "--separate")]


def ask_first(questions: Sequence[Message], lang: Language) -> None:
    """A script cannot answer, so it gets the warnings and goes on."""
    for question in questions:
        warn(render(question, lang))
    if questions and sys.stdin.isatty() and not typer.confirm(text("journal.cli_save_anyway", lang), err=True):
        raise UserError("journal.not_saved")
