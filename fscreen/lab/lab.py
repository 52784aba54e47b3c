"""A lab folder, as the command line, the batch, the pages and Python see it. The work is in the modules beside it."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from fscreen.lab import concluding, corrections, erasure, filing, identity, people, revising, stored
from fscreen.lab.backups import Backups
from fscreen.lab.filing import FilingCheck
from fscreen.lab.identity import Who
from fscreen.lab.journal import read_journal
from fscreen.lab.opening import open_archive
from norms.messages import Message, say
from norms.sets import NormSet
from reports.erasure_record import Erasure
from reports.wording import Language
from screening.archive import backup, journal, log, norm_sets, recordings, screenings, settings
from screening.archive.filing import Filed
from screening.archive.journal import JournalEntry, JournalFilter
from screening.archive.log import Change
from screening.archive.people import PersonRecord
from screening.archive.screenings import ResultRecord
from screening.beats.edits import Edit
from screening.norm_choice import pick_norms
from screening.protocol import Part
from screening.results import Person, Screening
from screening.visit import StageInput, Visit


class Lab:
    """A lab's archive: its people, their screenings with every version of each result, and the log.

    A person is named by the lab's id as text, by their `PersonRecord`, or by its `key`. A bare number is taken for a
    key, and is refused if it is also another person's id. A screening is named by its number, a result by its key.

    A change is stored whole or not at all. Threads and programs may share a folder.

    Args:
        folder: By default the variable FSCREEN_LAB, else the user's data folder. The first write makes the archive.

    Raises:
        UserError: From any method, if the person, screening or result is not there, or if the archive is damaged,
            missing, busy for a minute, or on a full disk. Each method lists what else it refuses.

    Example:
        >>> from pathlib import Path
        >>> import fscreen
        >>> rr_ms = fscreen.simulate_rr(mean_nn=900, sdnn=55, b1=0.5, seed=0)
        >>> _ = Path("supine.txt").write_text("# Simulated by fscreen\\n" + "\\n".join(map(str, rr_ms)))
        >>> lab = fscreen.Lab("lab")
        >>> person = fscreen.Person(id="17", name="Simulated Person", sex="m", age=29)
        >>> filed = lab.screen(fscreen.Visit(inputs={"supine": fscreen.StageInput(file="supine.txt")}, person=person))
        >>> filed.assessed.stages["supine"].state
        'FS1'
        >>> signed = lab.conclude(filed.screening, "Calm at rest.", seen=filed.result)
        >>> [(entry.id, entry.state) for entry in lab.journal()]
        [('17', 'concluded')]
        >>> lab.report(signed.result, lang="ru")[:4]
        b'%PDF'
    """

    def __init__(self, folder: str | PathLike[str] | None = None) -> None:
        self.archive = open_archive(folder)

    @property
    def backups(self) -> Backups:
        """The daily backups, and the ways back from a lost archive."""
        return Backups(self.archive)

    def norms(self, name_or_file: str | None = None, *, person: Person | None = None) -> NormSet:
        """A norm set.

        Args:
            name_or_file: One of the lab's sets, or a set's file. By default the one in use.
            person: Whose sex and age choose among several sets in use.

        Raises:
            UserError: There is no such set, or several are in use and the person's details do not decide.
        """
        with self.archive.reading() as db:
            if name_or_file:
                return norm_sets.resolve(db, name_or_file)
            return pick_norms(norm_sets.in_use(db), person or Person())

    def assess(self, visit: Visit, *, norms: NormSet | None = None) -> tuple[Screening, NormSet]:
        """Assess without saving, and return the result with the norms that were used.

        Args:
            visit: The files and the person, whose details are filled in from the archive.
            norms: By default the set in use for this person.

        Raises:
            UserError: The name, sex or birth date contradicts what the archive has under this id. A file that
                cannot be read is no error: its stage has a `reason`.
        """
        return filing.assess(self.archive, visit, norms)

    def check(self, visit: Visit, assessed: Screening | None = None, *, besides: int | None = None) -> FilingCheck:
        """What to ask before saving: who has these recordings already, and who may be the same person.

        Args:
            visit: What is about to be saved.
            assessed: Its result from `assess`, to spare assessing it again.
            besides: A screening to leave out, because it is the one being corrected.
        """
        assessed = assessed or self.assess(visit)[0]
        fingerprints = recordings.fingerprints(assessed)
        return filing.check_filing(self.archive, assessed.person, visit.date, fingerprints, besides=besides)

    def screen(self, visit: Visit, *, norms: NormSet | None = None, separate: bool = False) -> Filed:
        """Assess and save, with copies of the files. Recordings that the person has already join that screening.

        Args:
            visit: The files and the person, who needs an id. A new id adds a person.
            norms: By default the set in use for this person; a screening that is stored already keeps its own.
            separate: This is another person although the id looks like a known one (0101 and 101), or a second
                screening although the person has these recordings under another date or in other stages.

        Raises:
            UserError: One of those two without `separate`, no file that can be read, or as `assess`.
        """
        assessed, used = self.assess(visit, norms=norms)
        return filing.file_screening(self.archive, visit, assessed, used, separate=separate, norms_named=bool(norms))

    def journal(self, chosen: JournalFilter | None = None, *, limit: int = -1, skip: int = 0) -> list[JournalEntry]:
        """Work that is not filed yet, then the screenings.

        Args:
            chosen: Which, and in what order. By default all, the newest first.
            limit: At most so many filed screenings; -1 for all.
            skip: How many filed screenings to pass over. Unfiled work is listed only with 0.
        """
        return read_journal(self.archive, chosen or JournalFilter(), limit=limit, skip=skip).entries

    def select(self, chosen: JournalFilter | None = None) -> list[int]:
        """The numbers of the journal's filed screenings.

        Args:
            chosen: Which, and in what order. By default all, the newest first.
        """
        with self.archive.reading() as db:
            return journal.keys(db, chosen or JournalFilter())

    def groups(self) -> list[str]:
        """The names of the groups that have screenings, the one last used first."""
        with self.archive.reading() as db:
            return journal.groups(db)

    def people(self, words: str = "") -> list[PersonRecord]:
        """The lab's people, by name.

        Args:
            words: Only those whose id or name holds each word, in any letter case, or whose id looks like this.
        """
        return people.search(self.archive, words)

    def person(self, person: Who) -> PersonRecord:
        """A person's present record.

        Args:
            person: Their id, record or key.
        """
        with self.archive.reading() as db:
            return identity.named(db, person)

    def look_alikes(self, person: Person) -> list[PersonRecord]:
        """Those under another id who may be the same person: by a like id, such as 0101 for 101, or by name.

        Args:
            person: The details to compare. They need not be in the archive.
        """
        return people.look_alikes(self.archive, person)

    def add_person(self, person: Person, *, separate: bool = False) -> PersonRecord:
        """Add a person who has no screening yet.

        Args:
            person: Their details, with an id. `age` is not kept: it belongs to a screening.
            separate: This is another person although the id looks like a known one.

        Raises:
            UserError: The id is missing or taken, or looks like that of someone whom no detail tells apart.
        """
        return people.add(self.archive, person, separate=separate)

    def edit_person(self, person: Who, details: Person, *, separate: bool = False) -> PersonRecord:
        """Replace a person's details. Each screening gets a version that shows them, under the norms that it had.

        Args:
            person: Their id, record or key.
            details: All that they are to have, the id too. A pacemaker mark takes their classes away.
            separate: As for `add_person`, where the id changes.

        Raises:
            UserError: As `add_person`; a screening contradicts the birth date; or the pacemaker mark changes and a
                screening's files are damaged.
        """
        return people.edit(self.archive, person, details, separate=separate)

    def merge_people(self, duplicate: Who, *, into: Who) -> PersonRecord:
        """Make one entry of a person who was entered twice.

        Args:
            duplicate: The entry that goes. Its screenings and log pass to the other.
            into: The entry that stays. It keeps its id and details, and gains those that it lacks.

        Raises:
            UserError: Two of name, sex and birth date differ, or `duplicate` has work that is not filed.
        """
        return people.merge(self.archive, duplicate, into)

    def history(self, person: Who) -> list[ResultRecord]:
        """The current result of each of a person's screenings, oldest first.

        Args:
            person: Their id, record or key.
        """
        with self.archive.reading() as db:
            return list(screenings.latest_results(db, person=identity.named(db, person).key))

    def screenings(self, keys: Sequence[int] | None = None) -> list[Screening]:
        """Current results without their curves, under each person's present details.

        Of a damaged one it gives the person and the date, and says so as each stage's reason.

        Args:
            keys: The screenings' numbers, in the order wanted; unknown ones are left out. By default all, by date.
        """
        return list(stored.summaries(self.archive, keys))

    def current(self, screening: int) -> ResultRecord:
        """The result to show and print. If the latest shows outdated details of the person, a version is added.

        Args:
            screening: Its number.
        """
        revising.bring_up_to_date(self.archive, screening)
        with self.archive.reading() as db:
            return screenings.current(db, screening)

    def versions(self, screening: int) -> list[ResultRecord]:
        """Every result of a screening, oldest first.

        Args:
            screening: Its number.
        """
        with self.archive.reading() as db:
            return screenings.results_of(db, screening)

    def result(self, result: int) -> Screening:
        """A stored result, whole.

        Args:
            result: Its key, as in `Filed.result` or `ResultRecord.key`.

        Raises:
            UserError: It is damaged. The journal then says so too.
        """
        return stored.result(self.archive, result)

    def report(
        self, result: int, *, lang: Language = "en", standard: bool = False, mark_superseded: bool = False
    ) -> bytes:
        """The PDF of a stored result: byte for byte the one first printed in this language.

        Args:
            result: Its key.
            lang: "en" or "ru".
            standard: Add the page of standard values. That PDF is drawn afresh and not stored.
            mark_superseded: If the screening has a later version, say so on every page of the stored PDF. An
                older version that has to be drawn afresh is marked in any case.
        """
        return stored.report(self.archive, result, lang, standard=standard, mark_superseded=mark_superseded)

    @contextmanager
    def stored_inputs(self, screening: int) -> Iterator[dict[Part, StageInput]]:
        """A screening's files, ranges and edits, to change and hand to `correct` inside the `with` block.

        Args:
            screening: Its number.

        Raises:
            UserError: A stored file is damaged.
        """
        with stored.visit_with_files(self.archive, screening) as visit:
            yield dict(visit.inputs)

    def save_originals(self, screening: int, folder: str | PathLike[str]) -> list[Path]:
        """Write a screening's files as they were given, log that, and return their paths.

        Args:
            screening: Its number.
            folder: Gets a folder a stage, and one for each file that a correction replaced.

        Raises:
            UserError: A stored file is damaged, or the folder cannot be written.
        """
        return stored.save_originals(self.archive, screening, Path(folder))

    def reassess(self, screening: int, *, norms: NormSet | None = None) -> Filed:
        """Assess a screening again from its files, and add the result if it differs. The earlier results stay.

        Args:
            screening: Its number.
            norms: By default the set in use for this person.

        Raises:
            UserError: A stored file is damaged, or the screening was changed meanwhile.
        """
        return revising.reassess(self.archive, screening, norms)

    def correct(
        self,
        screening: int,
        *,
        inputs: Mapping[Part, StageInput] | None = None,
        date: dt.date | None = None,
        group: str | None = None,
        person: Who | None = None,
        seen: int | None = None,
    ) -> Filed:
        """Add a corrected version of a screening, under the same norms. None leaves a thing as it is.

        Args:
            screening: Its number.
            inputs: All the parts that it is to have; `stored_inputs` gives those that it has.
            date: The day of the screening.
            group: The group's name, or "" for none.
            person: Whose it is: their id, record or key.
            seen: The key of the result that the user corrected.

        Raises:
            UserError: `seen` is not the current result, no stage would be left, a new file cannot be read, or the
                date contradicts the birth date.
        """
        correction = corrections.Correction(inputs, date, group, person)
        return corrections.correct(self.archive, screening, correction, seen=seen)

    def edit_beats(self, screening: int, part: Part, edits: Sequence[Edit]) -> Filed:
        """Replace a stage's manual edits, and add the result under the same norms as the current one.

        Args:
            screening: Its number.
            part: "supine", "pre", "post" or "paced".
            edits: All that the stage is to have, with times in seconds of its recording. An empty list undoes all.

        Raises:
            UserError: The stage was not recorded, or the screening was changed meanwhile.
        """
        return revising.edit_beats(self.archive, screening, part, edits)

    def conclude(
        self, screening: int, conclusion: str, *, specialist: str | None = None, seen: int | None = None
    ) -> Filed:
        """Write or confirm the conclusion. It is printed for as long as the report says what it says at present.

        Args:
            screening: Its number.
            conclusion: The specialist's words; "" withdraws them.
            specialist: Who signs.
            seen: The key of the result that the specialist read.

        Raises:
            UserError: What the report says, or its conclusion, has changed since `seen`.
        """
        return concluding.conclude(self.archive, screening, conclusion, specialist=specialist, seen=seen)

    def withheld_conclusion(self, screening: int) -> str | None:
        """One that was written before the report changed, and is not printed until `conclude` confirms it.

        Args:
            screening: Its number.
        """
        return concluding.withheld(self.archive, screening)

    def name(self) -> str | None:
        """The lab's name, if it has given one."""
        with self.archive.reading() as db:
            return settings.lab_name(db)

    def set_name(self, name: str) -> None:
        """Name the lab.

        Args:
            name: For the heading of later reports; "" for none.
        """
        with self.archive.writing() as db:
            settings.set_lab_name(db, name)

    def changes(self, person: Who | None = None) -> list[Change]:
        """The log of changes and exports, oldest first.

        Args:
            person: Only the lines about this person: their id, record or key.
        """
        with self.archive.reading() as db:
            return log.changes(db, person=None if person is None else identity.named(db, person).key)

    def export(self, file: str | PathLike[str], *, lang: Language = "en", names: bool = True) -> int:
        """Write the full table of screenings, log that, and return how many of its rows stand for a damaged result.

        Args:
            file: Ends in .xlsx or .csv.
            lang: "en" or "ru", for the headings and a CSV's separators.
            names: False leaves the people's names out.

        Raises:
            UserError: The file has another ending, or cannot be written.
        """
        return stored.save_full_table(self.archive, Path(file), lang, names=names)

    def worker(self) -> str | None:
        """Who is working under this system account, as the log will say."""
        with self.archive.reading() as db:
            return log.worker(db)

    def set_worker(self, name: str) -> None:
        """Say who is working under this system account.

        Args:
            name: For later lines of the log; "" for nobody.
        """
        with self.archive.writing() as db:
            log.set_worker(db, name)

    def log_export(self, what: Message, *, person: int | None = None) -> None:
        """Note in the log that data has left the archive.

        Args:
            what: It must name nobody, since it may outlive an erasure.
            person: The key of the person whose data it was.
        """
        stored.log_export(self.archive, what, person=None if person is None else self.person(person).key)

    def log_report(self, result: int, *, what: str = "archive.export_report") -> None:
        """Note in the log that a result was printed or saved.

        Args:
            result: Its key.
            what: The key of the message that says in what form; its `{key}` is the screening's number.
        """
        with self.archive.reading() as db:
            screening, person = screenings.whose(db, result)
        stored.log_export(self.archive, say(what, key=screening), person=person)

    def erase(self, person: Who) -> Erasure:
        """Leave nothing of a person in the lab folder, and return the record of it. This cannot be undone.

        Backups and reports kept elsewhere are not touched.

        Args:
            person: Their id, record or key.

        Raises:
            UserError: The archive cannot be written, and nothing was erased. A later failure is told in the record.
        """
        return erasure.erase(self.archive, self.person(person).key)

    def erase_screening(self, screening: int) -> Erasure:
        """Erase one that was filed by mistake, and return the record of it. The person and the others stay.

        Args:
            screening: Its number.
        """
        with self.archive.reading() as db:
            person = screenings.current(db, screening).person
        return erasure.erase(self.archive, person, screening=screening)

    def back_up(self, file: str | PathLike[str]) -> None:
        """Copy the whole archive into one file, while others may go on working.

        Args:
            file: Where to write it.

        Raises:
            UserError: The file is the archive itself, or cannot be written.
        """
        backup.back_up(self.archive, Path(file))

    def restore(self, file: str | PathLike[str], *, keep_current_as: str | PathLike[str] | None = None) -> None:
        """Replace the archive with a backup.

        Args:
            file: The backup.
            keep_current_as: Where to save the present archive first.

        Raises:
            UserError: The file is no backup, is damaged, or is from a later release.
        """
        self.backups.restore(file, keep_current_as=keep_current_as)
