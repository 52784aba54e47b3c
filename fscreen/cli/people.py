"""`people`: the people in the archive, and their screenings."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fscreen.cli.framework import argument, command, group, option
from fscreen.cli.journal import warn_if_no_archive
from fscreen.cli.options import AsJson, Common, NormsName, PdfOption
from fscreen.cli.output import show, show_json, show_table, warn
from fscreen.cli.questions import Separate, ask_first, refuse_twin_id
from fscreen.cli.screen import PersonOptions, StandardPage, present, warn_of_withheld, write_stored_report
from norms.messages import UserError, say
from reports.wording import Language, text

if TYPE_CHECKING:
    from screening.archive.filing import Filed
    from screening.archive.people import PersonRecord
    from screening.archive.screenings import ResultRecord

app = group("cli.people_about")
PersonId = Annotated[str, argument("cli.person_id", metavar="ID")]
ScreeningKey = Annotated[int | None, option("cli.screening_key", "--screening", metavar="N", min=1, max=2**62)]


@command(app, "list", "cli.people_list")
def list_people(common: Common, as_json: AsJson = False) -> None:
    warn_if_no_archive(common)
    show_people(common.lab.people(), common.lang, as_json=as_json)


@command(app, "search", "cli.people_search")
def search(
    common: Common, words: Annotated[list[str], argument("cli.words", metavar="WORD...")], as_json: AsJson = False
) -> None:
    warn_if_no_archive(common)
    show_people(common.lab.people(" ".join(words)), common.lang, as_json=as_json)


@command(app, "show", "cli.people_show")
def show_history(common: Common, person_id: PersonId, as_json: AsJson = False) -> None:
    from reports.public_json import plain, to_json
    from screening.archive import people, screenings

    lang = common.lang
    with common.lab.archive.reading() as db:
        person = people.get(db, person_id)
        current = list(screenings.latest_results(db, person=person.key))
        results = [result for latest in current for result in screenings.results_of(db, latest.screening)]
    if as_json:
        entries = [{"screening": r.screening, "result": r.key, **to_json(r.summary, lang=lang)} for r in results]
        show_json(plain(asdict(person), lang) | {"results": entries})
        return
    show_people([person], lang, as_json=False)
    if results:
        show()
        _show_results(results, lang)


@command(app, "add", "cli.people_add")
def add(common: Common, person_id: PersonId, details: PersonOptions, separate: Separate = False) -> None:
    person = details.person(person_id)
    if not separate:
        look_alikes = common.lab.look_alikes(person)
        refuse_twin_id(person, look_alikes)
        ask_first([say("archive.look_alike", person=other.label) for other in look_alikes], common.lang)
    show_people([common.lab.add_person(person)], common.lang, as_json=False)


@command(app, "edit", "cli.people_edit")
def edit(
    common: Common,
    person_id: PersonId,
    details: PersonOptions,
    new_id: Annotated[str | None, option("cli.new_id", "--new-id")] = None,
) -> None:
    lab, known = common.lab, common.lab.person(person_id)
    emptied = {name: None for name in ("position", "department") if getattr(details, name) == ""}
    changed = known.person.model_copy(update=details.person(new_id).model_dump(exclude_none=True) | emptied)
    show_people([lab.edit_person(known.key, changed)], common.lang, as_json=False)
    for other in lab.look_alikes(changed):
        warn(text("archive.look_alike", common.lang, person=other.label))


@command(app, "working", "journal.cli_working")
def working(
    common: Common, name: Annotated[str | None, argument("journal.cli_worker", metavar="[NAME]")] = None
) -> None:
    if name is not None:
        common.lab.set_worker(name)
    show(common.lab.worker() or "")


@command(app, "report", "cli.people_report")
def report(
    common: Common,
    person_id: PersonId,
    pdf: Annotated[Path, option("cli.pdf", "--pdf", metavar="OUT")],
    screening: ScreeningKey = None,
    result: Annotated[int | None, option("cli.result_key", "--result", metavar="N", min=1, max=2**62)] = None,
    standard: StandardPage = False,
) -> None:
    from screening.archive import people, screenings

    if result is None:
        key = chosen_screening(common, person_id, screening).screening
        write_stored_report(common, common.lab.current(key).key, pdf, standard=standard)
        warn_of_withheld(common, key)
        return
    with common.lab.archive.reading() as db:
        keys = screenings.keys_of(db, people.get(db, person_id).key)
        own = {found.key for key in keys for found in screenings.results_of(db, key)}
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
    common.lab.conclude(current.screening, conclusion, specialist=specialist or current.summary.specialist)
    warn(text("cli.saved", common.lang, key=current.screening, folder=common.lab.archive.folder))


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
    if pdf:
        write_file(pdf, erasure.pdf(lang))
        warn(text("cli.written", lang, file=pdf))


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


def show_people(found: "list[PersonRecord]", lang: Language, *, as_json: bool) -> None:
    from reports.public_json import plain
    from reports.terms import term

    if as_json:
        show_json([plain(vars(person), lang) for person in found])
        return
    if not found:
        warn(text("cli.nobody", lang))
        return
    words = {name: term(name, lang) for name in ("m", "f", "simulated")} | {"pacemaker": text("web.pacemaker", lang)}
    headings = ["tables.id", "tables.name", "tables.sex", "tables.birth_date", "tables.screenings", "cli.column_last"]
    headings += ["web.position", "web.department"]
    cells = [
        [
            *(p.id, p.name, words.get(p.sex or ""), p.birth_date, str(p.screenings), p.last_date),
            *(
                p.position,
                p.department,
                ", ".join(words[mark] for mark in ("simulated", "pacemaker") if getattr(p, mark)),
            ),
        ]
        for p in found
    ]
    show_table([[text(key, lang) for key in headings], *([str(cell or "") for cell in row] for row in cells)])


def _show_results(results: "list[ResultRecord]", lang: Language) -> None:
    from reports.terms import class_label, norms_label, term
    from screening.protocol import STAGES

    heading = [text(key, lang) for key in ("cli.column_screening", "cli.column_result", "tables.date")]
    heading += [*(term(stage, lang) for stage in STAGES), text("tables.norms", lang), text("tables.conclusion", lang)]
    rows = [
        [
            *map(str, (result.screening, result.key, result.summary.date)),
            *(class_label(result.summary.stages[stage], lang) for stage in STAGES),
            norms_label(result.summary.norms, lang),
            result.summary.conclusion or "",
        ]
        for result in results
    ]
    show_table([heading, *rows])
