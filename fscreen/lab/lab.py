"""A lab folder: the one way in which the command line, the batch and the pages screen people and keep them."""

import shutil
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from fscreen.errors import worded
from fscreen.lab.filing import file_screening, revise
from norms.messages import UserError, say
from norms.sets import NormSet
from reports.wording import Language
from screening.archive import backup, filing, norm_sets, people, screenings, settings
from screening.archive.database import Archive, default_folder
from screening.archive.filing import Filed
from screening.archive.people import PersonRecord
from screening.archive.screenings import ResultRecord
from screening.assess.loading import load_stages
from screening.assess.whole_visit import assess_visit, visit_date
from screening.beats.edits import Edit
from screening.protocol import Part
from screening.results import Person, Screening
from screening.support.files import write_error
from screening.visit import Visit


class Lab:
    """By default the folder is FSCREEN_LAB, else the user's data folder. The archive is made on the first write.

    A person is named by the lab's id (text) or by their key (a number); screenings and results by their keys.
    """

    def __init__(self, folder: str | PathLike[str] | None = None) -> None:
        self.archive = Archive(default_folder() if folder is None else Path(folder))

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
    def screen(self, visit: Visit, *, norms: NormSet | None = None) -> Filed:
        """Assess and save. The person needs an id."""
        return file_screening(self.archive, visit, *self.assess(visit, norms=norms))

    @worded()
    def people(self, words: str = "") -> list[PersonRecord]:
        with self.archive.reading() as db:
            return people.search(db, words)

    @worded()
    def history(self, person: int | str) -> list[ResultRecord]:
        """The current result of each of the person's screenings, oldest first."""
        with self.archive.reading() as db:
            return list(screenings.latest_results(db, person=people.get(db, person).key))

    @worded()
    def screenings(self) -> list[Screening]:
        """The current result of every screening by date, without curves, under the people's present details."""
        with self.archive.reading() as db:
            known = {record.key: record.person for record in people.search(db)}
            return [
                found.summary.model_copy(update={"person": _as_of(known[found.person], found.summary)})
                for found in screenings.latest_results(db)
            ]

    @worded()
    def result(self, result: int) -> Screening:
        with self.archive.reading() as db:
            return screenings.load_result(db, result)

    @worded()
    def report(self, result: int, *, lang: Language = "en") -> bytes:
        """The PDF of a stored result: byte for byte the one first printed in this language."""
        with self.archive.reading() as db:
            if pdf := screenings.stored_report(db, result, lang):
                return pdf
        from reports.pdf.person import person_report

        pdf = person_report(self.result(result), lang)
        with self.archive.writing() as db:
            screenings.store_report(db, result, lang, pdf)
        return pdf

    @worded()
    def reassess(self, screening: int, *, norms: NormSet | None = None) -> Filed:
        """Add a result under these norms, or those now in use. The earlier results stay."""
        with self.archive.reading() as db:
            current = screenings.results_of(db, screening)[-1]
            person = _as_of(people.get(db, current.person).person, current.summary)
        norms = norms or self.norms(person=person)
        why = say("archive.log_reassessed", key=screening, name=norms.name)
        return revise(self.archive, screening, {}, norms, why)

    @worded()
    def edit_beats(self, screening: int, part: Part, edits: Sequence[Edit]) -> Filed:
        """Replace a stage's manual edits, and add the result under the same norms as the current one."""
        with self.archive.reading() as db:
            inputs = screenings.get_visit(db, screening).visit.inputs
        if part not in inputs:
            raise UserError("assess.not_recorded")
        changes = {"inputs": inputs | {part: inputs[part].model_copy(update={"edits": tuple(edits)})}}
        why = say("archive.log_edited", key=screening, stage=say(f"terms.{part}"), count=len(edits))
        return revise(self.archive, screening, changes, self.norms(self._current(screening).norms.name), why)

    @worded()
    def conclude(self, screening: int, conclusion: str, *, specialist: str | None = None) -> Filed:
        return filing.conclude(self.archive, screening, conclusion=conclusion.strip() or None, specialist=specialist)

    @worded()
    def erase(self, person: int | str) -> None:
        """Leave nothing of the person in the lab folder. Backups and reports kept elsewhere are not touched."""
        with self.archive.writing() as db:
            key = people.get(db, person).key
            if (unfiled := self.archive.unfiled(key)).exists():
                try:
                    shutil.rmtree(unfiled)
                except OSError as error:
                    raise write_error(unfiled, error) from error
            people.erase(db, key)
        self.archive.rewrite()

    @worded()
    def erase_screening(self, screening: int) -> None:
        """For one that was filed by mistake. The person and their other screenings stay."""
        with self.archive.writing() as db:
            filing.erase_screening(db, screening)
        self.archive.rewrite()

    @worded()
    def back_up(self, file: str | PathLike[str]) -> None:
        backup.back_up(self.archive, Path(file))

    @worded()
    def restore(self, file: str | PathLike[str], *, keep_current_as: str | PathLike[str] | None = None) -> None:
        backup.restore(self.archive, Path(file), keep_current_as=Path(keep_current_as) if keep_current_as else None)

    def _current(self, screening: int) -> Screening:
        with self.archive.reading() as db:
            return screenings.results_of(db, screening)[-1].summary


def _as_of(person: Person, screening: Screening) -> Person:
    """The person's present details, with their age on the day of that screening."""
    return person.model_copy(update={"age": screening.person.age}).on(screening.date)
