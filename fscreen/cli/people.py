"""`people`: the people in the archive, and their screenings."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fscreen.cli.framework import argument, command, group, option
from fscreen.cli.options import AsJson, BirthDateOption, Common, NameOption, NormsName, PdfOption, SexOption
from fscreen.cli.output import show, show_json, show_table, warn
from norms.messages import UserError
from reports.wording import Language, text

if TYPE_CHECKING:
    from screening.archive.people import PersonRecord
    from screening.archive.screenings import ResultRecord

app = group("cli.people_about")
PersonId = Annotated[str, argument("cli.person_id", metavar="ID")]
ScreeningKey = Annotated[int | None, option("cli.screening_key", "--screening", metavar="N", min=1, max=2**62)]


@command(app, "list", "cli.people_list")
def list_people(common: Common, as_json: AsJson = False) -> None:
    _show_people(common.lab.people(), common.lang, as_json=as_json)


@command(app, "search", "cli.people_search")
def search(
    common: Common, words: Annotated[list[str], argument("cli.words", metavar="WORD...")], as_json: AsJson = False
) -> None:
    _show_people(common.lab.people(" ".join(words)), common.lang, as_json=as_json)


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
    _show_people([person], lang, as_json=False)
    if results:
        show()
        _show_results(results, lang)


@command(app, "add", "cli.people_add")
def add(
    common: Common,
    person_id: PersonId,
    name: NameOption = None,
    sex: SexOption = None,
    birth_date: BirthDateOption = None,
) -> None:
    from screening.archive import people
    from screening.results import Person
    from screening.support.typed_values import parse_date

    with common.lab.archive.writing() as db:
        added = people.add(db, Person(id=person_id, name=name, sex=sex, birth_date=parse_date(birth_date)))
    _show_people([added], common.lang, as_json=False)


@command(app, "edit", "cli.people_edit")
def edit(
    common: Common,
    person_id: PersonId,
    new_id: Annotated[str | None, option("cli.new_id", "--new-id")] = None,
    name: NameOption = None,
    sex: SexOption = None,
    birth_date: BirthDateOption = None,
) -> None:
    from screening.archive import people
    from screening.results import Person
    from screening.support.typed_values import parse_date

    given = Person(id=new_id, name=name, sex=sex, birth_date=parse_date(birth_date)).model_dump(exclude_none=True)
    with common.lab.archive.writing() as db:
        known = people.get(db, person_id)
        changed = people.update(db, known.key, known.person.model_copy(update=given))
    _show_people([changed], common.lang, as_json=False)


@command(app, "report", "cli.people_report")
def report(
    common: Common,
    person_id: PersonId,
    pdf: Annotated[Path, option("cli.pdf", "--pdf", metavar="OUT")],
    screening: ScreeningKey = None,
    result: Annotated[int | None, option("cli.result_key", "--result", metavar="N", min=1, max=2**62)] = None,
) -> None:
    from screening.archive import screenings

    with common.lab.archive.reading() as db:
        own = {r.key for latest in common.lab.history(person_id) for r in screenings.results_of(db, latest.screening)}
    if result and result not in own:
        raise UserError("archive.no_result", key=result)
    _write_report(common, result or _chosen(common, person_id, screening).key, pdf)


@command(app, "reassess", "cli.people_reassess")
def reassess(
    common: Common,
    person_id: PersonId,
    screening: ScreeningKey = None,
    norms: NormsName = None,
    pdf: PdfOption = None,
    as_json: AsJson = False,
) -> None:
    from fscreen.cli.screen import present

    filed = common.lab.reassess(_chosen(common, person_id, screening).screening, norms=common.named_norms(norms))
    present(filed.assessed, common.lang, as_json=as_json)
    if pdf:
        _write_report(common, filed.result, pdf)


@command(app, "conclude", "cli.people_conclude")
def conclude(
    common: Common,
    person_id: PersonId,
    conclusion: Annotated[str, argument("cli.conclusion", metavar="TEXT")],
    specialist: Annotated[str | None, option("cli.specialist", "--specialist", metavar="NAME")] = None,
    screening: ScreeningKey = None,
) -> None:
    current = _chosen(common, person_id, screening)
    common.lab.conclude(current.screening, conclusion, specialist=specialist or current.summary.specialist)
    warn(text("cli.saved", common.lang, key=current.screening, folder=common.lab.archive.folder))


@command(app, "originals", "cli.people_originals")
def save_originals(
    common: Common,
    person_id: PersonId,
    out: Annotated[Path, option("cli.originals_out", "--out", metavar="DIR")],
    screening: ScreeningKey = None,
) -> None:
    from screening.archive import originals, screenings

    key = _chosen(common, person_id, screening).screening
    if out.exists() and (out.is_file() or any(out.iterdir())):
        raise UserError("cli.folder_not_empty", folder=out)
    with common.lab.archive.reading() as db:
        for part, given in screenings.get_visit(db, key).visit.inputs.items():
            if (file := originals.extract(db, key, part, given, out).file).exists():
                warn(text("cli.written", common.lang, file=file))


@command(app, "erase", "cli.people_erase")
def erase(
    common: Common,
    person_id: PersonId,
    screening: Annotated[int | None, option("cli.erase_only", "--screening", metavar="N", min=1, max=2**62)] = None,
    yes: Annotated[bool, option("cli.erase_yes", "--yes")] = False,
) -> None:
    lab, lang = common.lab, common.lang
    if screening:
        day = _chosen(common, person_id, screening).summary.date
        question = text("cli.erase_screening_confirm", lang, id=person_id, key=screening, day=day)
    else:
        question = text("cli.erase_confirm", lang, id=person_id, count=len(lab.history(person_id)))
    if not yes and typer.prompt(question, err=True) != person_id:
        raise UserError("cli.erase_cancelled")
    if screening:
        lab.erase_screening(screening)
        warn(text("archive.log_screening_erased", lang, key=screening))
    else:
        lab.erase(person_id)
        warn(text("cli.erased", lang))


def _chosen(common: Common, person_id: str, screening: int | None) -> "ResultRecord":
    """The current result of the named screening of this person, or of their last."""
    history = [record for record in common.lab.history(person_id) if screening in (None, record.screening)]
    if history:
        return history[-1]
    raise (
        UserError("archive.no_screening", key=screening)
        if screening
        else UserError("archive.never_screened", id=person_id)
    )


def _write_report(common: Common, result: int, pdf: Path) -> None:
    from screening.support.files import write_file

    write_file(pdf, common.lab.report(result, lang=common.lang))
    warn(text("cli.written", common.lang, file=pdf))


def _show_people(found: "list[PersonRecord]", lang: Language, *, as_json: bool) -> None:
    from reports.public_json import plain
    from reports.terms import term

    if as_json:
        show_json([plain(vars(person), lang) for person in found])
        return
    if not found:
        warn(text("cli.nobody", lang))
        return
    sexes, simulated = {sex: term(sex, lang) for sex in ("m", "f")}, term("simulated", lang)
    headings = ["tables.id", "tables.name", "tables.sex", "tables.birth_date", "tables.screenings", "cli.column_last"]
    cells = [
        [p.id, p.name, sexes.get(p.sex or ""), p.birth_date, str(p.screenings), p.last_date, p.simulated and simulated]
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
