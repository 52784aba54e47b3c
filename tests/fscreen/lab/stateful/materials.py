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
_REMEMBERED = 1000  # circles, at about 100 kB each


class Materials:
    def __init__(self, folder):
        self.folder = folder
        self._contents = {}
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

    def write_roster(self, file, rows):
        lines = [["id", "name", "sex", "birth date", "position", "pacemaker", "date", "group", *STAGE_FACTORS]]
        for held, told in rows:
            paths = [stage in held.files and self.path(held.files[stage]) for stage in STAGE_FACTORS]
            about = [told.name, told.sex, told.birth_date, told.position, told.pacemaker and "yes"]
            lines.append([held.person, *about, held.day, held.group, *paths])
        file.write_text("\n".join(",".join(str(cell or "") for cell in line) for line in lines), encoding="utf-8")
        return file

    def fresh_contents(self, facts):
        """What each report says in an archive where each screening was filed once, rightly, in the order of dates."""
        contents = {}
        for circle in facts.circles():
            numbers = circle.by_date()
            key = repr([(circle.screenings[n], circle.people[circle.screenings[n].person]) for n in numbers])
            if key not in self._contents:
                if len(self._contents) == _REMEMBERED:
                    self._contents.clear()
                self._contents[key] = self._filed_afresh(circle)
            contents |= zip(numbers, self._contents[key], strict=True)
        return contents

    def _filed_afresh(self, facts):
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
        return [content(lab.result(lab.versions(key)[-1].key)) for key in numbers.values()]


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
