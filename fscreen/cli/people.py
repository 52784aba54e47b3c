"""`people`: listing, adding and editing the people in the archive."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from fscreen.cli.framework import argument, command, group, option
from fscreen.cli.journal import warn_if_no_archive
from fscreen.cli.options import AsJson, Common
from fscreen.cli.output import show, show_json, show_table, warn
from fscreen.cli.questions import Separate, ask_first
from fscreen.cli.screen import PersonOptions
from norms.messages import UserError, say
from reports.wording import Language, text

if TYPE_CHECKING:
    from fscreen.lab import PersonRecord, ResultRecord

app = group("cli.people_about")
PersonId = Annotated[str, argument("cli.person_id", metavar="ID")]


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

    lab, lang = common.lab, common.lang
    person = lab.person(person_id)
    results = [result for latest in lab.history(person.key) for result in lab.versions(latest.screening)]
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
    from fscreen.lab.identity import like_id

    person = details.person(person_id)
    look_alikes = common.lab.look_alikes(person)
    if not (separate or like_id(person, look_alikes)):  # saving refuses a like id
        ask_first([say("archive.look_alike", person=other.label) for other in look_alikes], common.lang)
    show_people([common.lab.add_person(person, separate=separate)], common.lang, as_json=False)


@command(app, "edit", "cli.people_edit")
def edit(
    common: Common,
    person_id: PersonId,
    details: PersonOptions,
    new_id: Annotated[str | None, option("cli.new_id", "--new-id")] = None,
    separate: Separate = False,
) -> None:
    from fscreen.lab import people

    lab, known = common.lab, common.lab.person(person_id)
    emptied = {name: None for name in ("position", "department") if getattr(details, name) == ""}
    changed = known.person.model_copy(update=details.person(new_id).model_dump(exclude_none=True) | emptied)
    try:
        stored = people.edit(lab.archive, known, changed, separate=separate, seen=known.person)
    except UserError as error:
        if error.message.key == "stale.details":  # its words are about a form
            raise UserError("archive.person_changed") from error
        raise
    show_people([stored], common.lang, as_json=False)
    for other in lab.look_alikes(changed):
        warn(text("archive.look_alike", common.lang, person=other.label))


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
