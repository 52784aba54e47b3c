"""`people erase`, and the record of it."""

from pathlib import Path
from typing import Annotated

import typer

from fscreen.cli.framework import command, group, option
from fscreen.cli.options import Common
from fscreen.cli.output import show, warn
from fscreen.cli.people import PersonId
from fscreen.cli.stored import chosen_screening
from norms.messages import UserError
from reports.wording import text

app = group("cli.people_about")


@command(app, "erase", "cli.people_erase")
def erase(
    common: Common,
    person_id: PersonId,
    screening: Annotated[int | None, option("cli.erase_only", "--screening", metavar="N", min=1, max=2**62)] = None,
    yes: Annotated[bool, option("cli.erase_yes", "--yes")] = False,
    pdf: Annotated[Path | None, option("erasure.cli_pdf", "--pdf", metavar="OUT")] = None,
) -> None:
    from screening.support.files import write_file

    lab, lang = common.lab, common.lang
    if pdf and pdf.resolve().is_relative_to(lab.archive.folder.resolve()):
        raise UserError("erasure.record_inside", file=pdf)
    if screening:
        day = chosen_screening(common, person_id, screening).summary.date
        question = text("cli.erase_screening_confirm", lang, id=person_id, key=screening, day=day)
    else:
        question = text("cli.erase_confirm", lang, id=person_id, count=len(lab.history(person_id)))
    if not yes and typer.prompt(question, err=True) != person_id:
        raise UserError("cli.erase_cancelled")
    erasure = lab.erase_screening(screening) if screening else lab.erase(person_id)
    warn(text("archive.log_screening_erased" if screening else "cli.erased", lang, key=screening))
    show(erasure.title(lang))
    for line in (*(f"{name}: {value}" for name, value in erasure.facts(lang)), erasure.about_backups(lang)):
        show(line)
    for backup in erasure.backups:
        show(str(backup))
    show(text("erasure.other_copies", lang))
    show(text("erasure.free_space", lang))
    if pdf:
        write_file(pdf, erasure.pdf(lang))
        warn(text("cli.written", lang, file=pdf))
