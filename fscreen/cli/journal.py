"""`journal`: the screenings with their states."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from fscreen.cli.framework import command, group, option
from fscreen.cli.options import AsJson, Common
from fscreen.cli.output import show, show_json, show_table, warn
from norms.messages import say
from reports.wording import Language, render, text

if TYPE_CHECKING:
    from fscreen.lab import JournalEntry, JournalFilter

app = group("cli.about")
_State = Literal["recording", "unfinished", "attention", "awaiting", "concluded"]
_Class = Literal["FS1", "FS2", "FS3", "FS4", "FS5", "FS6", "FS7", "FS8", "none"]
_Order = Literal["date", "name", "group", "state", "supine", "pre", "post"]


@dataclass(frozen=True)
class FilterOptions:
    since: Annotated[str | None, option("journal.cli_since", "--since", metavar="DATE")] = None
    until: Annotated[str | None, option("journal.cli_until", "--until", metavar="DATE")] = None
    today: Annotated[bool, option("journal.cli_today", "--today")] = False
    group_name: Annotated[str | None, option("journal.cli_of_group", "--group", metavar="NAME")] = None
    state: Annotated[_State | None, option("journal.cli_state", "--state")] = None
    has_class: Annotated[_Class | None, option("journal.cli_class", "--class", case_sensitive=False)] = None
    stage: Annotated[Literal["supine", "pre", "post"] | None, option("journal.cli_stage", "--stage")] = None
    words: Annotated[str | None, option("journal.cli_search", "--search", metavar="WORDS")] = None
    keys: Annotated[list[int] | None, option("journal.cli_keys", "--screening", metavar="N", min=1, max=2**62)] = None
    order: Annotated[_Order, option("journal.cli_sort", "--sort")] = "date"
    reverse: Annotated[bool, option("journal.cli_reverse", "--reverse")] = False

    @property
    def chosen(self) -> "JournalFilter":
        from datetime import date

        from fscreen.lab import JournalFilter
        from screening.support.typed_values import parse_date

        since, until = (date.today() if self.today else parse_date(day) for day in (self.since, self.until))
        same = {name: getattr(self, name) for name in ("state", "has_class", "stage", "order", "reverse")}
        keys = tuple(self.keys) if self.keys else None
        return JournalFilter(words=self.words or "", since=since, until=until, group=self.group_name, keys=keys, **same)


@command(app, "journal", "journal.cli_journal")
def journal(filters: FilterOptions, common: Common, as_json: AsJson = False) -> None:
    entries, lang = common.lab.journal(filters.chosen), common.lang
    warn_if_no_archive(common)
    if as_json:
        show_json([_as_json(entry, lang) for entry in entries])
    elif entries:
        _show(entries, lang)
    else:
        warn(text("journal.nothing_found", lang))


def warn_if_no_archive(common: Common) -> None:
    """A wrong folder must not look like an empty lab."""
    if not common.lab.archive.exists():
        warn(render(say("archive.none_yet", folder=common.lab.archive.folder), common.lang))


def _as_json(entry: "JournalEntry", lang: Language) -> dict[str, object]:
    return vars(entry) | {
        "date": entry.date.isoformat(),
        "time": entry.time and entry.time.isoformat(),
        "norms": entry.norms and entry.norms.name,
        "stages": {stage: vars(found) for stage, found in entry.stages.items()},
        "concerns": [
            {"stages": found.stages, "key": found.message.key, "text": render(found.message, lang)}
            for found in entry.concerns
        ],
    }


def _show(entries: "list[JournalEntry]", lang: Language) -> None:
    from reports.concerns import concern_text
    from reports.terms import state_code, term
    from screening.protocol import STAGES

    def classes(entry: "JournalEntry") -> list[str]:
        found = [entry.stages.get(stage) for stage in STAGES]
        return [
            f"{state_code(one.state, lang)} {term('firm' if one.firm else 'borderline', lang)}"
            if one and one.state
            else "-"
            for one in found
        ]

    headings = [text(key, lang) for key in ("cli.column_screening", "tables.date", "tables.id", "tables.name")]
    headings += [text("journal.group", lang), *(term(stage, lang) for stage in STAGES), text("journal.state", lang)]
    rows = [
        [
            *(str(cell or "") for cell in (entry.screening, entry.date, entry.id, entry.name, entry.group)),
            *classes(entry),
            text(f"journal.state_{entry.state}", lang) + (f" ({term('simulated', lang)})" if entry.simulated else ""),
        ]
        for entry in entries
    ]
    show_table([headings, *rows])
    if open_ones := [entry for entry in entries if entry.concerns and entry.state != "concluded"]:
        show()
    for entry in open_ones:
        for concern in entry.concerns:
            show(f"{entry.date} {entry.id}. {concern_text(concern, lang)}")
