"""The real files, norm sets and visits behind the model's words, and a fresh archive made from its facts."""

import shutil
from datetime import date, timedelta

from fscreen import Edit, Lab, Person, StageInput, Visit
from fscreen.lab.norm_sets import add_set
from norms.storage import builtin_norms
from screening.simulation.intervals import simulate_rr
from tests.fscreen.lab.stateful.model import BUILTIN, SEX_OF_SET, UNREADABLE
from tests.simulated import STAGE_FACTORS, stricter_norms, write_rr

SECONDS = 130  # short, since every version stores the curves, yet enough for a class
# Two recordings of each kind, so that a file can be replaced while the class stays.
RECORDINGS = {f"{stage}{take}": factors for stage, factors in STAGE_FACTORS.items() for take in "AB"}


class Materials:
    def __init__(self, folder):
        self.folder = folder
        for seed, (name, factors) in enumerate(RECORDINGS.items()):
            write_rr(self.path(name), simulate_rr(**factors, seconds=SECONDS, seed=seed))
        self.path(UNREADABLE).write_text("rubbish")
        self.norms = {name: stricter_norms(name, group={"sex": sex}) for name, sex in SEX_OF_SET.items()}
        self.norms[BUILTIN] = builtin_norms()
        empty = Lab(folder / "empty")
        for norms in self.norms.values():
            add_set(empty, norms)

    def path(self, recording):
        return self.folder / "files" / f"{recording}.txt"

    def new_lab(self, folder):
        """It has the norm sets and nothing else. Copying is quicker than creating."""
        return Lab(shutil.copytree(self.folder / "empty", folder, dirs_exist_ok=True))

    def visit(self, held, details):
        inputs = {
            stage: StageInput(file=self.path(name), edits=exclusions(held.excluded.get(stage, ())))
            for stage, name in held.files.items()
        }
        return Visit(inputs=inputs, person=person(held.person, details), date=held.day, group=held.group)

    def fresh_reports(self, facts):
        """Each screening's report in an archive where it was filed once, rightly, in the order of the dates."""
        lab, numbers = self.new_lab(self.folder / "fresh"), {}
        for number in facts.by_date():
            held = facts.screenings[number]
            visit, norms = self.visit(held, facts.people[held.person]), self.norms[held.norms]
            # Filed on its own day it would join its twin. Only a correction or a merge makes such a pair.
            twin = facts.joined_by(held) != number
            given = visit.model_copy(update={"date": date(2020, 1, 1) + timedelta(number)}) if twin else visit
            numbers[number] = lab.screen(given, norms=norms, separate=True).screening
            if twin:
                lab.correct(numbers[number], date=held.day)
        results = {entry.screening: entry.result for entry in lab.journal()}
        return {number: lab.result(results[key]) for number, key in numbers.items()}


def person(person_id, details):
    return Person(id=person_id, **vars(details))


def exclusions(spans):
    return tuple(Edit(kind="exclude", time_s=start, to_s=end) for start, end in spans)


def content(report):
    """All that a specialist reads before writing a conclusion."""
    report = report.model_copy(update={"person": _plain(report.person)})
    return report.model_dump_json(exclude={"number", "revision", "conclusion", "specialist"})


def _plain(shown):
    return shown.model_copy(update={"pacemaker": shown.pacemaker or None})
