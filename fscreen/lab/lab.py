"""A lab folder, as the command line, the batch, the pages and Python see it. The work is in the modules beside it."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from fscreen.errors import worded
from fscreen.lab import corrections, erasure, stored
from fscreen.lab.backups import Backups
from fscreen.lab.filing import (
    FilingCheck,
    bring_all_up_to_date,
    bring_up_to_date,
    check_filing,
    file_screening,
    present_person,
    revise,
)
from fscreen.lab.journal import read_journal
from norms.messages import Message, UserError, say
from norms.sets import NormSet
from reports.erasure_record import Erasure
from reports.wording import Language
from screening.archive import (
    backup,
    conclusions,
    filing,
    journal,
    log,
    norm_sets,
    originals,
    people,
    screenings,
    settings,
)
from screening.archive.database import Archive, default_folder
from screening.archive.filing import Filed
from screening.archive.journal import JournalEntry, JournalFilter
from screening.archive.log import Change
from screening.archive.people import PersonRecord
from screening.archive.screenings import ResultRecord
from screening.assess.loading import load_stages
from screening.assess.whole_visit import assess_visit, visit_date
from screening.beats.edits import Edit
from screening.protocol import Part
from screening.results import Person, Screening
from screening.visit import StageInput, Visit


class Lab:
    """By default the folder is FSCREEN_LAB, else the user's data folder. The archive is made on the first write.

    A person is named by the lab's id (text) or by their key (a number); screenings and results by their keys.
    """

    def __init__(self, folder: str | PathLike[str] | None = None) -> None:
        self.archive = Archive(default_folder() if folder is None else Path(folder))

    @property
    def backups(self) -> Backups:
        return Backups(self.archive)

    @worded()
    def norms(self, name_or_file: str | None = None, *, person: Person | None = None) -> NormSet:
        """The named set, or else the one in use for this person."""
        with self.archive.reading() as db:
            if name_or_file:
                return norm_sets.resolve(db, name_or_file)
            return norm_sets.pick(norm_sets.in_use(db), person or Person())

    @worded()
    def assess(self, visit: Visit, *, norms: NormSet | None = None) -> tuple[Screening, NormSet]:
        """Assess without saving, with what the archive knows of the person. Returns the norms that were used too."""
        with self.archive.reading() as db:
            visit = visit.model_copy(update={"person": people.completed(db, visit.person)})
            lab_name = settings.lab_name(db)
        loaded = load_stages(visit.inputs)
        norms = norms or self.norms(person=visit.person.on(visit_date(visit, loaded)))
        return assess_visit(visit, norms, loaded).model_copy(update={"lab": lab_name}), norms

    @worded()
    def check(self, visit: Visit, assessed: Screening | None = None, *, besides: int | None = None) -> FilingCheck:
        """What to ask before saving: who has these recordings already, and who may be the same person."""
        assessed = assessed or self.assess(visit)[0]
        with self.archive.reading() as db:
            return check_filing(db, visit, assessed, besides=besides)

    @worded()
    def screen(self, visit: Visit, *, norms: NormSet | None = None, separate: bool = False) -> Filed:
        """Assess and save. The person needs an id.

        Recordings that they have already, under another date or in other stages, are refused unless `separate`.
        """
        return file_screening(self.archive, visit, *self.assess(visit, norms=norms), separate=separate)

    @worded()
    def journal(self, chosen: JournalFilter | None = None, *, limit: int = -1, skip: int = 0) -> list[JournalEntry]:
        """Work that is not filed yet, then the screenings."""
        return read_journal(self.archive, chosen or JournalFilter(), limit=limit, skip=skip).entries

    @worded()
    def select(self, chosen: JournalFilter | None = None) -> list[int]:
        """The keys of the journal's filed screenings, in its order."""
        with self.archive.reading() as db:
            return journal.keys(db, chosen or JournalFilter())

    @worded()
    def groups(self) -> list[str]:
        with self.archive.reading() as db:
            return journal.groups(db)

    @worded()
    def people(self, words: str = "") -> list[PersonRecord]:
        with self.archive.reading() as db:
            return people.search(db, words)

    @worded()
    def person(self, person: int | str) -> PersonRecord:
        with self.archive.reading() as db:
            return people.get(db, person)

    @worded()
    def look_alikes(self, person: Person) -> list[PersonRecord]:
        """Those under another id who may be the same person, such as 0101 for 101."""
        with self.archive.reading() as db:
            return people.look_alikes(db, person)

    @worded()
    def add_person(self, person: Person) -> PersonRecord:
        with self.archive.writing() as db:
            return people.add(db, person)

    @worded()
    def edit_person(self, person: int | str, details: Person) -> PersonRecord:
        """Replace their details. Each screening gets a version that shows them, under the norms that it had."""
        with self.archive.writing() as db:
            changed = people.update(db, people.get(db, person).key, details)
        bring_all_up_to_date(self.archive, changed.key)
        return changed

    @worded()
    def merge_people(self, duplicate: int | str, *, into: int | str) -> PersonRecord:
        """For one person who was entered twice. `into` keeps their id and details, and gains those that they lack."""
        return corrections.merge_people(self.archive, duplicate, into)

    @worded()
    def history(self, person: int | str) -> list[ResultRecord]:
        """The current result of each of the person's screenings, oldest first."""
        with self.archive.reading() as db:
            return list(screenings.latest_results(db, person=people.get(db, person).key))

    @worded()
    def screenings(self, keys: Sequence[int] | None = None) -> list[Screening]:
        """The current result of every screening by date, or of these in order; without curves, under present details.

        Of a damaged one it gives the person and the date, and says so as each stage's reason.
        """
        return list(stored.summaries(self.archive, keys))

    @worded()
    def current(self, screening: int) -> ResultRecord:
        """The result to show and print now."""
        bring_up_to_date(self.archive, screening)
        with self.archive.reading() as db:
            return screenings.current(db, screening)

    @worded()
    def versions(self, screening: int) -> list[ResultRecord]:
        """Every result of the screening, oldest first."""
        with self.archive.reading() as db:
            return screenings.results_of(db, screening)

    @worded()
    def result(self, result: int) -> Screening:
        return stored.result(self.archive, result)

    @worded()
    def report(self, result: int, *, lang: Language = "en", standard: bool = False) -> bytes:
        """The PDF of a stored result: byte for byte the one first printed in this language.

        With the page of standard values it is drawn afresh and not stored.
        """
        return stored.report(self.archive, result, lang, standard=standard)

    @contextmanager
    def stored_inputs(self, screening: int) -> Iterator[dict[Part, StageInput]]:
        """A screening's files, ranges and edits, to change and hand to `correct` inside the block."""
        with worded(), filing.stored_visit(self.archive, screening) as visit:
            yield dict(visit.inputs)

    @worded()
    def save_originals(self, screening: int, folder: str | PathLike[str]) -> list[Path]:
        """A folder a stage, and one for each file that a correction replaced."""
        with self.archive.reading() as db:
            person = screenings.current(db, screening).person
            files = originals.extract_all(db, screening, Path(folder))
        self.log_export(say("archive.export_originals", key=screening), person=person)
        return files

    @worded()
    def reassess(self, screening: int, *, norms: NormSet | None = None) -> Filed:
        """Add a result under these norms, or those now in use. The earlier results stay."""
        with self.archive.reading() as db:
            person = present_person(db, screening).on(screenings.current(db, screening).summary.date)
        norms = norms or self.norms(person=person)
        why = say("archive.log_reassessed", key=screening, name=norms.name)
        return revise(self.archive, screening, {}, norms, why)

    @worded()
    def correct(
        self,
        screening: int,
        *,
        inputs: Mapping[Part, StageInput] | None = None,
        date: dt.date | None = None,
        group: str | None = None,
        person: int | str | None = None,
        seen: int | None = None,
    ) -> Filed:
        """Add a version with another date, group ("" for none), person, or files and ranges, under the same norms.

        `inputs` are all the parts that it is to have. It is refused if `seen` is no longer the current result.
        """
        correction = corrections.Correction(inputs, date, group, person)
        return corrections.correct(self.archive, screening, correction, seen=seen)

    @worded()
    def edit_beats(self, screening: int, part: Part, edits: Sequence[Edit]) -> Filed:
        """Replace a stage's manual edits, and add the result under the same norms as the current one."""
        with self.archive.reading() as db:
            inputs = screenings.get_visit(db, screening).visit.inputs
        if part not in inputs:
            raise UserError("assess.not_recorded")
        changes = {"inputs": inputs | {part: inputs[part].model_copy(update={"edits": tuple(edits)})}}
        why = say("archive.log_edited", key=screening, stage=say(f"terms.{part}"), count=len(edits))
        return revise(self.archive, screening, changes, self.norms(self.current(screening).summary.norms.name), why)

    @worded()
    def conclude(
        self, screening: int, conclusion: str, *, specialist: str | None = None, seen: int | None = None
    ) -> Filed:
        """Write or confirm the conclusion, for the present classes.

        `seen` is the result that the specialist read. If the classes or the conclusion have changed since, it fails.
        """
        bring_up_to_date(self.archive, screening)
        with self.archive.writing() as db:
            return filing.conclude(
                db, screening, conclusion=conclusion.strip() or None, specialist=specialist, seen=seen
            )

    @worded()
    def withheld_conclusion(self, screening: int) -> str | None:
        """One that was written for other classes or another person, and is not printed until `conclude` confirms it."""
        with self.archive.reading() as db:
            return conclusions.withheld(db, screening, screenings.current(db, screening).summary)

    @worded()
    def name(self) -> str | None:
        with self.archive.reading() as db:
            return settings.lab_name(db)

    @worded()
    def set_name(self, name: str) -> None:
        """For the heading of later reports."""
        with self.archive.writing() as db:
            settings.set_lab_name(db, name)

    @worded()
    def changes(self, person: int | str | None = None) -> list[Change]:
        """The log, or a person's part of it, oldest first."""
        with self.archive.reading() as db:
            return log.changes(db, person=None if person is None else people.get(db, person).key)

    @worded()
    def export(self, file: str | PathLike[str], *, lang: Language = "en", names: bool = True) -> int:
        """Write the full table as .xlsx or .csv. Returns how many of its rows stand for a damaged result."""
        from reports.screening_table import screening_rows
        from reports.tables import write_table

        found = self.screenings()
        write_table(Path(file), screening_rows(found, lang, names=names), lang=lang)
        self.log_export(say("archive.export_table" if names else "archive.export_table_nameless"))
        reasons = (screening.stages["supine"].reason for screening in found)
        return sum(reason.key == "archive.result_damaged" for reason in reasons if reason)

    @worded()
    def worker(self) -> str | None:
        """Who is working under this system account, as the log will say."""
        with self.archive.reading() as db:
            return log.worker(db)

    @worded()
    def set_worker(self, name: str) -> None:
        with self.archive.writing() as db:
            log.set_worker(db, name)

    @worded()
    def log_export(self, what: Message, *, person: int | None = None) -> None:
        """Note that data has left the archive. `what` must name nobody, since it outlives an erasure."""
        if self.archive.exists():
            with self.archive.writing() as db:
                log.record(db, say("archive.log_exported", what=what), person=person)

    @worded()
    def log_report(self, result: int, *, what: str = "archive.export_report") -> None:
        with self.archive.reading() as db:
            screening, person = screenings.whose(db, result)
        self.log_export(say(what, key=screening), person=person)

    @worded()
    def erase(self, person: int | str) -> Erasure:
        """Leave nothing of the person in the lab folder. Backups and reports kept elsewhere are not touched."""
        return erasure.erase(self.archive, self.person(person).key)

    @worded()
    def erase_screening(self, screening: int) -> Erasure:
        """For one that was filed by mistake. The person and their other screenings stay."""
        with self.archive.reading() as db:
            person = screenings.current(db, screening).person
        return erasure.erase(self.archive, person, screening=screening)

    @worded()
    def back_up(self, file: str | PathLike[str]) -> None:
        backup.back_up(self.archive, Path(file))

    @worded()
    def restore(self, file: str | PathLike[str], *, keep_current_as: str | PathLike[str] | None = None) -> None:
        self.backups.restore(file, keep_current_as=keep_current_as)
