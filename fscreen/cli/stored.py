"""The `people` commands on one stored screening: its report, its conclusion and its files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from fscreen.cli.framework import argument, command, group, option
from fscreen.cli.options import AsJson, Common, NormsName, PdfOption
from fscreen.cli.output import warn
from fscreen.cli.people import PersonId
from fscreen.cli.screen import StandardPage, present, warn_of_withheld, write_stored_report
from norms.messages import UserError
from reports.wording import text

if TYPE_CHECKING:
    from fscreen.lab import Filed, ResultRecord

app = group("cli.people_about")
ScreeningKey = Annotated[int | None, option("cli.screening_key", "--screening", metavar="N", min=1, max=2**62)]


@command(app, "report", "cli.people_report")
def report(
    common: Common,
    person_id: PersonId,
    pdf: Annotated[Path, option("cli.pdf", "--pdf", metavar="OUT")],
    screening: ScreeningKey = None,
    result: Annotated[int | None, option("cli.result_key", "--result", metavar="N", min=1, max=2**62)] = None,
    standard: StandardPage = False,
) -> None:
    if result is None:
        key = chosen_screening(common, person_id, screening).screening
        write_stored_report(common, common.lab.current(key).key, pdf, standard=standard)
        warn_of_withheld(common, key)
        return
    own = {found.key for last in common.lab.history(person_id) for found in common.lab.versions(last.screening)}
    if result not in own:
        raise UserError("archive.no_result", key=result)
    write_stored_report(common, result, pdf, standard=standard)


@command(app, "reassess", "cli.people_reassess")
def reassess(
    common: Common,
    person_id: PersonId,
    screening: ScreeningKey = None,
    norms: NormsName = None,
    pdf: PdfOption = None,
    as_json: AsJson = False,
) -> None:
    filed = common.lab.reassess(
        chosen_screening(common, person_id, screening).screening, norms=common.named_norms(norms)
    )
    show_revised(common, filed, pdf, as_json=as_json)


@command(app, "conclude", "cli.people_conclude")
def conclude(
    common: Common,
    person_id: PersonId,
    conclusion: Annotated[str, argument("cli.conclusion", metavar="TEXT")],
    specialist: Annotated[str | None, option("cli.specialist", "--specialist", metavar="NAME")] = None,
    screening: ScreeningKey = None,
) -> None:
    current = chosen_screening(common, person_id, screening)
    replaces = current.summary.conclusion not in (None, conclusion.strip())  # their name stands under their words only
    named = None if replaces else current.summary.specialist
    common.lab.conclude(current.screening, conclusion, specialist=specialist or named)
    warn(text("cli.saved", common.lang, key=current.screening, folder=common.lab.archive.folder))


@command(app, "confirm", "journal.cli_confirm")
def confirm(
    common: Common,
    person_id: PersonId,
    specialist: Annotated[str | None, option("cli.specialist", "--specialist", metavar="NAME")] = None,
    screening: ScreeningKey = None,
) -> None:
    current = chosen_screening(common, person_id, screening)
    words = common.lab.withheld_conclusion(current.screening)
    if words is None:
        raise UserError("journal.nothing_to_confirm", key=current.screening)
    common.lab.conclude(current.screening, words, specialist=specialist)
    warn(text("archive.log_confirmed", common.lang, key=current.screening))


@command(app, "originals", "cli.people_originals")
def save_originals(
    common: Common,
    person_id: PersonId,
    out: Annotated[Path, option("cli.originals_out", "--out", metavar="DIR")],
    screening: ScreeningKey = None,
) -> None:
    key = chosen_screening(common, person_id, screening).screening
    if out.exists() and (out.is_file() or any(out.iterdir())):
        raise UserError("cli.folder_not_empty", folder=out)
    for file in common.lab.save_originals(key, out):
        warn(text("cli.written", common.lang, file=file))


def chosen_screening(common: Common, person_id: str, screening: int | None) -> "ResultRecord":
    """The current result of the named screening of this person, or of their last."""
    history = [record for record in common.lab.history(person_id) if screening in (None, record.screening)]
    if history:
        return history[-1]
    raise (
        UserError("archive.no_screening", key=screening)
        if screening
        else UserError("archive.never_screened", id=person_id)
    )


def show_revised(common: Common, filed: "Filed", pdf: Path | None, *, as_json: bool) -> None:
    present(filed.assessed, common.lang, as_json=as_json)
    warn_of_withheld(common, filed.screening)
    if pdf:
        write_stored_report(common, filed.result, pdf)
