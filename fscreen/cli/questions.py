"""What to settle before a person or a screening is saved."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from fscreen.cli.framework import option
from fscreen.cli.output import warn
from norms.messages import Message, UserError
from reports.wording import Language, render, text

if TYPE_CHECKING:
    from screening.archive.people import PersonRecord
    from screening.results import Person

Separate = Annotated[bool, option("journal.cli_separate", "--separate")]


def ask_first(questions: Sequence[Message], lang: Language) -> None:
    """A script cannot answer, so it gets the warnings and goes on."""
    for question in questions:
        warn(render(question, lang))
    if questions and sys.stdin.isatty() and not typer.confirm(text("journal.cli_save_anyway", lang), err=True):
        raise UserError("journal.not_saved")


def refuse_twin_id(person: "Person", look_alikes: "Sequence[PersonRecord]") -> None:
    """An id such as 0101 beside 101 is the same person unless the names say otherwise."""
    from screening.archive.people import folded
    from screening.support.ids import plain_id

    for other in look_alikes:
        named_apart = person.name and other.name and folded(person.name) != folded(other.name)
        if plain_id(other.id) == plain_id(person.id or "") and not named_apart:
            raise UserError("journal.twin_id", id=person.id, person=other.label, known=other.id)
