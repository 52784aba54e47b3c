"""What is done to many screenings of the journal at once: printing, the group report, a table, assessing again."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from typing import Literal, TypeVar

from fscreen.errors import explanation
from fscreen.lab import Lab
from fscreen.lab.stored import full_table
from norms.messages import UserError, say
from norms.states import State
from reports.wording import Language
from screening.archive import screenings
from screening.archive.journal import JournalEntry, JournalFilter
from screening.protocol import STAGES
from screening.results import Screening
from screening.roster import Failure
from screening.support.workers import (
    LARGE_DOCUMENT,
    SCREENINGS_WORTH_A_WORKER,
    Progress,
    call_apart,
    core_count,
    map_in_order,
)

Done = TypeVar("Done")
Classes = tuple[State | None, ...]

_READ_AT_ONCE = 200


def _unwatched(done: int, total: int) -> None:
    """A lambda could not be sent to another process."""


@dataclass(frozen=True)
class Document:
    content: bytes
    entries: list[JournalEntry]  # the screenings that are in it
    failures: list[Failure] = field(default_factory=list)

    def outdated(self, lab: Lab) -> list[JournalEntry]:
        """Those that have been concluded, corrected or erased since it was made."""
        keys = tuple(entry.screening or 0 for entry in self.entries)
        current = {entry.result for entry in lab.journal(JournalFilter(keys=keys))}
        return [entry for entry in self.entries if entry.result not in current]


@dataclass(frozen=True)
class ClassChange:
    entry: JournalEntry
    before: Classes  # by stage
    now: Classes
    conclusion_waits: bool  # there is one, which must now be confirmed


@dataclass(frozen=True)
class Reassessment:
    count: int
    changes: list[ClassChange]
    failures: list[Failure]


class JournalSelection:
    """Many filed screenings, to print, tabulate or assess again at once.

    Each document is logged as an export. It has its bytes in `content`, the screenings that are in it in `entries`,
    and those that were left out in `failures`: one screening that fails does not stop the others.

    Args:
        lab: The lab that holds them.
        chosen: A `JournalFilter`, whose order they take, or the screenings' keys in the wanted order. By default all.
        jobs: How many processes may work at once; by default as many as the cores and the work warrant.
        progress: Called with how many screenings are done and how many there are. What it raises stops the work.

    Raises:
        UserError: Nothing is chosen, or a key is no screening's.

    Example:
        >>> lab, inputs = fscreen.Lab("lab"), {"supine": fscreen.StageInput(file="supine.txt")}
        >>> _ = lab.screen(fscreen.Visit(inputs=inputs, person=fscreen.Person(id="17"), group="May"))
        >>> table = fscreen.JournalSelection(lab, fscreen.JournalFilter(group="May")).table(ending=".csv")
        >>> [entry.id for entry in table.entries]
        ['17']
    """

    def __init__(
        self,
        lab: Lab,
        chosen: JournalFilter | Sequence[int] | None = None,
        *,
        jobs: int | None = None,
        progress: Progress = _unwatched,
    ) -> None:
        self._lab, self._jobs, self._progress = lab, jobs, progress
        if chosen is None or isinstance(chosen, JournalFilter):
            self.keys = lab.select(chosen)
        else:
            self.keys = list(dict.fromkeys(chosen))
            for missing in sorted(set(self.keys) - set(lab.select(JournalFilter(keys=tuple(self.keys))))):
                raise UserError("archive.no_screening", key=missing)
        if not self.keys:
            raise UserError("selection.nothing_chosen")

    def reports(self, *, lang: Language = "en") -> Document:
        """One PDF of the reports as each is printed on its own, in `lang`: "en" or "ru".

        Raises:
            UserError: None of them can be printed.
        """
        from reports.pdf.bundle import bundle

        made, failures = self._for_each(partial(_print, lang=lang), self._entries(self.keys))
        if not made:
            raise UserError("selection.none_printable", cause=failures[0].message)

        def pdfs() -> Iterator[bytes]:
            for _, result in made:
                self._progress(len(self.keys), len(self.keys))  # so that it can still be stopped
                yield self._lab.report(result, lang=lang)

        printed = [replace(entry, result=result) for entry, result in made]
        return self._logged("selection.log_reports", Document(bundle(pdfs(), lang), printed, failures))

    def group_report(self, *, lang: Language = "en") -> Document:
        """The PDF that sums up the group, in `lang`: "en" or "ru".

        Raises:
            UserError: One of the screenings was erased meanwhile.
        """
        return self._logged("selection.log_group", self._made(partial(JournalSelection._group_report, lang=lang)))

    def table(self, *, lang: Language = "en", ending: Literal[".xlsx", ".csv"] = ".xlsx") -> Document:
        """A row per screening: who, when, the classes and the conclusion.

        Args:
            lang: "en" or "ru".
            ending: The kind of file: ".xlsx" or ".csv".

        Raises:
            UserError: One of the screenings was erased meanwhile.
        """
        make = partial(JournalSelection._table, lang=lang, ending=ending)
        return self._logged("selection.log_table", self._made(make))

    def reassess(self) -> Reassessment:
        """Assess each again under the norms in use; a person's earliest first, since the later reports show it.

        Returns:
            The `count` of those done, the `changes` of class among them, and the `failures`.
        """
        entries = sorted(self._entries(self.keys), key=lambda entry: (entry.date, entry.screening))
        done, failures = self._for_each(_reassess, entries)
        changes = (ClassChange(entry, *found) for entry, found in done)
        return Reassessment(len(done), [change for change in changes if change.before != change.now], failures)

    def _made(self, make: Callable[["JournalSelection"], Document]) -> Document:
        """A large document is made in another process, so that the workbench's pages need not wait."""
        if len(self.keys) < LARGE_DOCUMENT or self._jobs == 1:
            return make(self)
        self._progress(0, len(self.keys))
        document = call_apart(make, JournalSelection(self._lab, self.keys))
        self._progress(len(self.keys), len(self.keys))  # it may have been stopped meanwhile
        return document

    def _group_report(self, *, lang: Language) -> Document:
        from reports.pdf.group import group_report

        entries, results = zip(*self._results(), strict=True)
        return Document(group_report(results, [], lang), list(entries))

    def _table(self, *, lang: Language, ending: str) -> Document:
        from reports.journal_table import journal_rows
        from reports.tables import screenings_bytes

        entries = []

        def found() -> Iterator[tuple[JournalEntry, Screening]]:
            for entry, result in self._results():
                entries.append(entry)
                yield entry, result

        content = screenings_bytes(journal_rows(found(), lang), ending.removeprefix("."), lang)
        return Document(content, entries)

    def _entries(self, keys: Sequence[int]) -> list[JournalEntry]:
        by_key = {entry.screening: entry for entry in self._lab.journal(JournalFilter(keys=tuple(keys)))}
        return [by_key[key] for key in keys if key in by_key]

    def _results(self) -> Iterator[tuple[JournalEntry, Screening]]:
        for start in range(0, len(self.keys), _READ_AT_ONCE):
            self._progress(start, len(self.keys))
            keys = self.keys[start : start + _READ_AT_ONCE]
            results = self._lab.screenings(keys)  # first, as it notes any damage in the journal
            entries = self._entries(keys)
            if not len(keys) == len(entries) == len(results):
                raise UserError("archive.result_changed")
            yield from zip(entries, results, strict=True)

    def _for_each(
        self, work: Callable[[Lab, int], Done], entries: Sequence[JournalEntry]
    ) -> tuple[list[tuple[JournalEntry, Done]], list[Failure]]:
        """On all cores, but each person's screenings in turn."""
        by_person = defaultdict(list)
        for entry in entries:
            by_person[entry.person].append(entry)
        jobs = min(self._jobs or min(core_count(), len(entries) // SCREENINGS_WORTH_A_WORKER), len(by_person))
        outcomes: dict[int | None, Done | Failure] = {}
        self._progress(0, len(entries))
        for found in map_in_order(partial(_in_turn, work, self._lab), by_person.values(), jobs=jobs):
            outcomes |= found
            self._progress(len(outcomes), len(entries))
        ordered = [(entry, outcomes[entry.screening]) for entry in entries]
        done = [(entry, outcome) for entry, outcome in ordered if not isinstance(outcome, Failure)]
        return done, [outcome for _, outcome in ordered if isinstance(outcome, Failure)]

    def _logged(self, what: str, document: Document) -> Document:
        self._lab.log_export(say(what, keys=_runs(entry.screening or 0 for entry in document.entries)))
        return document


def export_all(lab: Lab, lang: Language, kind: Literal["xlsx", "csv"], *, names: bool) -> bytes:
    """The full table of every screening, logged as an export."""
    content = full_table(lab.archive, lang, kind, names=names)
    lab.log_export(say("archive.export_table" if names else "archive.export_table_nameless"))
    return content


def _in_turn(
    work: Callable[[Lab, int], Done], lab: Lab, entries: list[JournalEntry]
) -> dict[int | None, Done | Failure]:
    outcomes: dict[int | None, Done | Failure] = {}
    for entry in entries:
        try:
            outcomes[entry.screening] = work(lab, entry.screening or 0)
        except Exception as error:  # whatever goes wrong with one screening must not cost the others theirs
            outcomes[entry.screening] = Failure(entry.id, explanation(error))
    return outcomes


def _print(lab: Lab, screening: int, *, lang: Language) -> int:
    """The archive keeps the PDF, so only the result's key travels back."""
    result = lab.current(screening).key
    lab.report(result, lang=lang)
    return result


def _reassess(lab: Lab, screening: int) -> tuple[Classes, Classes, bool]:
    with lab.archive.reading() as db:
        before = screenings.current(db, screening).summary
    now = lab.reassess(screening).assessed
    return _classes(before), _classes(now), bool(lab.withheld_conclusion(screening))


def _classes(result: Screening) -> Classes:
    return tuple(result.stages[stage].state for stage in STAGES)


def _runs(keys: Iterable[int]) -> list[str]:
    """1–3, 7 for 1, 2, 3 and 7."""
    runs = ([key for _, key in run] for _, run in groupby(enumerate(sorted(keys)), lambda pair: pair[1] - pair[0]))
    return [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
