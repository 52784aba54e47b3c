"""Random sequences of use cases, taken by a lab and by the model side by side.

To add a use case, give `Facts` a method that says what it does, and add a rule that hands both to `step`.
"""

import json
import shutil
from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import count

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from fscreen import StageInput, UserError
from fscreen.lab.batch import run_batch
from fscreen.lab.forecast import forecast_use
from fscreen.lab.import_plan import plan_import
from fscreen.lab.norm_sets import use_sets
from tests.fscreen.lab.stateful.disk import full_at
from tests.fscreen.lab.stateful.materials import RECORDINGS, content, exclusions, person
from tests.fscreen.lab.stateful.model import BUILTIN, SEX_OF_SET, UNREADABLE, Details, Facts, Held, Refused

STAGES = ("supine", "pre", "post")
NEW = 10**9  # the model's number for a screening until the lab has given one

ids = st.sampled_from(["2", "3", "1"])  # also the keys of rows, and mostly of someone else's
days = st.sampled_from([date(2025, 12, 1), date(2025, 6, 1), date(2025, 9, 1)])
groups = st.sampled_from([None, "A", "B"])
stages = st.sampled_from(STAGES)
set_names = st.sampled_from(list(SEX_OF_SET))
choices = st.sampled_from([["anyone"], ["men"], ["women"], [BUILTIN], ["men", "women"], ["anyone", "women"]])
files = st.sampled_from(
    [
        {"supine": "supineA"},
        {"supine": "supineB"},
        {"supine": "preB"},
        {"pre": "postB"},
        {"supine": "supineA", "pre": "preA"},
        {"supine": "preA", "post": "postA"},
        {"supine": "supineB", "pre": "preB", "post": "postB"},
    ]
)
details = st.sampled_from(
    [
        Details(),
        Details(sex="m"),
        Details(sex="f"),
        Details(position="Operator"),
        Details("Simulated Man", "m", date(1990, 8, 1), "Driver"),  # a birthday between the screenings
        Details("Simulated Woman", "f", date(1965, 1, 1)),
        Details(pacemaker=True),
    ]
)
places = st.integers(0, 5)  # chooses among those that there are
disks = st.sampled_from([None] * 40 + list(range(1, 13)))  # the write at which the disk is full

with_screenings = precondition(lambda self: self.facts.screenings)


def pick(among, place):
    return list(among)[place % len(among)]


class LabMachine(RuleBasedStateMachine):
    def __init__(self, materials, reached: Counter):
        super().__init__()
        self.materials, self.reached, self.events = materials, reached, {"sequences"}
        self.folder = materials.folder / "sequence"
        self.lab, self.facts = materials.new_lab(self.folder / "lab"), Facts()
        self.backups, self.names = [], count()
        self.results = {}  # number: the key of its current result
        self.reports = {}  # number: that result
        self.contents = {}  # number: what it says
        self.former = set()  # (what, value) that someone had and lost

    def teardown(self):
        self.reached.update(self.events)
        shutil.rmtree(self.folder)

    def step(self, name, act, change, disk=None):
        """`act` works on the lab and `change` on a copy of the facts. Returns the lab's answer, None on failure."""
        facts, before, refusal = self.facts.copy(), self.lab.archive.file.read_bytes(), None
        try:
            change(facts)
        except Refused as why:
            refusal = why
        try:
            with full_at(disk) as failed:
                answer = act()
        except UserError as error:
            assert error.message.key == "files.disk_full" if failed else refusal, f"needlessly refused: {error}"
            assert self.lab.archive.file.read_bytes() == before, "a refused or failed step changed the archive"
            self.events.add("a full disk" if failed else f"{name}: refused")
            return None
        assert not refusal, f"not refused: {refusal}"
        self.former |= {(what, value) for _, what, value in self.facts.values() - facts.values()}
        self.facts = facts
        self.events.add(name)
        return answer

    # Use cases

    @initialize(visits=st.lists(st.tuples(ids, days, files), min_size=2, max_size=3), concluded=st.booleans())
    def start(self, visits, concluded):
        for who, day, recordings in visits:
            self.file(who, Details(), day, recordings, None, separate=True, disk=None)
        if concluded:
            self._read_reports()
            self.conclude(0, "Simulated: calm.", disk=None)

    @rule(who=ids, told=details, day=days, recordings=files, group=groups, separate=st.booleans(), disk=disks)
    def file(self, who, told, day, recordings, group, separate, disk):
        self._file("file", Held(who, day, recordings, group), told, disk, separate=separate)

    @with_screenings
    @rule(place=places, told=details, more=st.sampled_from([None, *STAGES]), group=groups, disk=disks)
    def import_again(self, place, told, more, group, disk):
        self._file("import again", self._again(place, more, group), told, disk)

    @with_screenings
    @rule(
        place=places,
        told=details,
        more=st.sampled_from([None, None, *STAGES]),
        group=groups,
        other=st.tuples(ids, days, files),
        update=st.booleans(),
    )
    def import_a_roster(self, place, told, more, group, other, update):
        """A stored screening, and perhaps a new one of another person."""
        again, new = self._again(place, more, group), Held(*other)
        rows = [self._without_former(again, told)]
        taken = [again, *(self.facts.screenings[number] for number in self.facts.by_date(new.person))]
        if new.person != again.person and not any(map(new.shares_with, taken)):
            rows.append((new, Details()))
        self._import(rows, update, lambda facts: [facts.import_row(*row, NEW, update=update) for row in rows])

    @with_screenings
    @rule(place=places)
    def import_a_roster_whose_position_was_corrected(self, place):
        held = self._again(place, None, None)
        for position in ("Fitter", "Shunter"):
            self._edit_person(
                held.person, held.person, replace(self.facts.people[held.person], position=position), None
            )
        rows = [(held, Details(position="Fitter"))]
        self._import(rows, True, lambda facts: [facts.import_row(held, Details(), NEW, update=True)])

    @with_screenings
    @rule(place=places, day=days, group=st.sampled_from([None, "", "A"]), swap=st.booleans(), disk=disks)
    def correct(self, place, day, group, swap, disk):
        number = pick(self.facts.screenings, place)
        had = self.facts.screenings[number].files
        other = {"supine": "pre", "pre": "supine", "post": "post"}
        self._correct(number, {other[stage]: name for stage, name in had.items()} if swap else None, day, group, disk)

    @with_screenings
    @rule(place=places, stage=stages, recording=st.sampled_from([*RECORDINGS, UNREADABLE, None]), disk=disks)
    def replace_file(self, place, stage, recording, disk):
        number = pick(self.facts.screenings, place)
        wanted = self.facts.screenings[number].files | {stage: recording}
        self._correct(number, {stage: name for stage, name in wanted.items() if name}, None, None, disk)

    @with_screenings
    @rule(place=places, new_id=st.none() | ids, told=details, disk=disks)
    def correct_details(self, place, new_id, told, disk):
        who = pick(self.facts.people, place)
        self._edit_person(who, new_id or who, told, disk)

    @with_screenings
    @rule(place=places, to=ids, disk=disks)
    def move(self, place, to, disk):
        number = pick(self.facts.screenings, place)
        self.step("move", lambda: self.lab.correct(number, person=to), lambda facts: facts.move(number, to), disk)

    @precondition(lambda self: len(self.facts.people) > 1)
    @rule(place=places, other=st.sampled_from([1, 2]), disk=disks)
    def merge(self, place, other, disk):
        duplicate = pick(self.facts.people, place)
        into = pick([who for who in self.facts.people if who != duplicate], other)
        self.step(
            "merge", lambda: self.lab.merge_people(duplicate, into=into), lambda f: f.merge(duplicate, into), disk
        )

    @with_screenings
    @rule(place=places, stage=places, spans=st.sampled_from([((10, 15),), ((5, 100),), ()]), disk=disks)
    def edit_beats(self, place, stage, spans, disk):
        number = pick(self.facts.screenings, place)
        stage = pick([*self.facts.screenings[number].files] * 2 + ["post"], stage)
        self.step(
            "edit beats",
            lambda: self.lab.edit_beats(number, stage, exclusions(spans)),
            lambda facts: facts.edit_beats(number, stage, spans),
            disk,
        )

    @with_screenings
    @rule(place=places, words=st.sampled_from(["Simulated: calm.", "Simulated: tense.", ""]), disk=disks)
    def conclude(self, place, words, disk):
        self._conclude("conclude", pick(self.facts.screenings, place), words, disk)

    @precondition(lambda self: self._withheld())
    @rule(place=places, disk=disks)
    def confirm(self, place, disk):
        number = pick(self._withheld(), place)
        self._conclude("confirm", number, self.facts.conclusions[number].words, disk)

    @with_screenings
    @rule(place=places, day=days)
    def conclude_after_another_tab(self, place, day):
        """The specialist reads a report, and the date of one of the person's screenings is corrected meanwhile."""
        number = pick(self.facts.screenings, place)
        seen, read = self.results[number], self.contents[number]
        self._correct(self.facts.by_date(self.facts.screenings[number].person)[0], None, day, None, None)
        self._read_reports()

        def change(facts):
            if self.contents[number] != read:
                raise Refused("the specialist has not read this")
            facts.conclude(number, "Simulated: late.", read)

        self.step("conclude late", lambda: self.lab.conclude(number, "Simulated: late.", seen=seen), change)

    @rule(names=choices, alongside=st.booleans(), apply=st.booleans(), disk=disks)
    def change_norms(self, names, alongside, apply, disk):
        """Then all are reassessed and must come out as forecast, or one is imported again and must keep its norms."""
        real = [self.materials.norms[name].name for name in names]
        alongside = alongside and BUILTIN not in names  # its group has ages too, which the model leaves out
        before = self.lab.archive.file.read_bytes()
        forecast = forecast_use(self.lab, real, alongside=alongside, jobs=1)
        assert self.lab.archive.file.read_bytes() == before, "a forecast changed the archive"
        assert {found.screening: (found.norms_before, found.before) for found in forecast.screenings} == self._classes()
        used = self.step(
            "change norms",
            lambda: use_sets(self.lab, real, alongside=alongside),
            lambda facts: facts.use_norms(names, alongside=alongside),
            disk,
        )
        if not used:
            return
        assert [norms.name for norms in used] == forecast.in_use
        if apply:
            for found in forecast.screenings:
                assert bool(self._reassess(found.screening, None, None)) != bool(found.refusal)
                self._read_reports()
            foreseen = {found.screening: (found.norms_after, found.after) for found in forecast.screenings}
            assert foreseen == self._classes(), "the forecast is not what happened"
            if any(found.before != found.after for found in forecast.screenings):
                self.events.add("a forecast of other classes")
        elif self.facts.screenings:
            self.import_again(0, Details(), None, None, disk=None)

    @with_screenings
    @rule(place=places, norms=st.none() | set_names, disk=disks)
    def reassess(self, place, norms, disk):
        self._reassess(pick(self.facts.screenings, place), norms, disk)

    @precondition(lambda self: len(self.facts.screenings) > 1)
    @rule(place=places, whole_person=st.booleans(), disk=disks)
    def erase(self, place, whole_person, disk):
        number = pick(self.facts.screenings, place)
        who = self.facts.screenings[number].person
        gone = self.facts.by_date(who) if whole_person else [number]
        dates = [self.facts.screenings[key].day for key in gone]
        versions = sum(len(self.lab.versions(key)) for key in gone)
        if whole_person:
            record = self.step("erase a person", lambda: self.lab.erase(who), lambda facts: facts.erase(who), disk)
        else:
            record = self.step(
                "erase a screening", lambda: self.lab.erase_screening(number), lambda f: f.erase_screening(number), disk
            )
        if record:
            assert (record.person.id, record.dates, record.results) == (who, dates, versions)

    @precondition(lambda self: all(then != self.facts for _, then in self.backups))
    @rule()
    def back_up(self):
        file = self._new_file()
        self.step("back up", lambda: self.lab.back_up(file), lambda facts: None)
        self.backups.append((file, self.facts.copy()))

    @precondition(lambda self: self.backups)
    @rule(place=places, damaged=st.sampled_from([False] * 5 + [True]), disk=disks)
    def restore(self, place, damaged, disk):
        (file, then), now, kept = pick(self.backups, place), self.facts, self._new_file()
        if damaged:
            whole, file = file.read_bytes(), self._new_file()
            file.write_bytes(whole[: len(whole) // 2])

        def change(facts):
            if damaged:
                raise Refused("half a backup")
            facts.become(then)

        self.step("restore", lambda: self.lab.restore(file, keep_current_as=kept), change, disk)
        if self.facts is not now:
            self.backups.append((kept, now))
            self.results.clear()

    # What holds after each step

    @invariant()
    def the_record_is_true(self):
        self._read_reports()
        for number, report in self.reports.items():
            self._says_the_facts(number, report)
        self._equals_a_fresh_archive()
        for number, report in self.reports.items():
            self._prints_only_its_own_conclusion(number, report)

    def _read_reports(self):
        """Through the journal, since `Lab.current` may itself bring a report up to date."""
        facts, entries = self.facts, {entry.screening: entry for entry in self.lab.journal()}
        assert entries.keys() == facts.screenings.keys()
        counts = {found.id: found.screenings for found in self.lab.people()}
        assert counts == {who: len(facts.by_date(who)) for who in facts.people}
        old, self.reports = self.reports, {}
        for number, entry in entries.items():
            same = self.results.get(number) == entry.result
            report = self.reports[number] = old[number] if same else self.lab.result(entry.result)
            listed = entry.id, entry.name, entry.date, entry.group
            assert listed == (report.person.id, report.person.name, report.date, report.group)
            assert all(found.state == report.stages[stage].state for stage, found in entry.stages.items())
            assert (entry.state == "concluded") == bool(report.conclusion)
            if not same:
                self.contents[number] = content(report)
            if not same and number in self.results:
                assert report.model_copy(update={"revision": old[number].revision}) != old[number], "a needless version"
        self.results = {number: entry.result for number, entry in entries.items()}

    def _says_the_facts(self, number, report):
        """Straight from the model, since a fresh archive could be wrong in the same way."""
        facts, held = self.facts, self.facts.screenings[number]
        assert report.person == person(held.person, facts.people[held.person]).on(held.day)
        assert (report.number, report.date, report.group) == (number, held.day, held.group)
        assert report.norms.name == self.materials.norms[held.norms].name
        shown = {stage: (found.file, found.quality.edits) for stage, found in report.stages.items() if found.source}
        assert shown == {
            stage: (str(self.materials.path(name)), len(held.excluded.get(stage, ())))
            for stage, name in held.files.items()
        }
        assert not (report.person.pacemaker and any(found.state for found in report.stages.values()))
        earlier = facts.earlier(number)
        assert report.earlier == [self.reports[key].as_earlier() for key in earlier], "the history is not true"
        sharing, warned = facts.sharing_people(number), {warning.key for warning in report.warnings}
        flags = {
            "archive.filed_elsewhere": bool(sharing - {held.person}),
            "archive.filed_twice": held.person in sharing,
        }
        assert {key: key in warned for key in flags} == flags, "a shared recording is flagged wrongly"
        states = {
            "a history": earlier,
            "two screenings on one day": any(facts.screenings[key].day == held.day for key in earlier),
            "a recording under two people": sharing - {held.person},
            "a recording twice under one": held.person in sharing,
            "a screening on norms out of use": held.norms != facts.norms_for(facts.people[held.person]),
            "a class": any(found.state for found in report.stages.values()),
        }
        self.events.update(name for name, holds in states.items() if holds)

    def _equals_a_fresh_archive(self):
        for number, fresh in self.materials.fresh_contents(self.facts).items():
            if self.contents[number] != fresh:
                said, expected = json.loads(self.contents[number]), json.loads(fresh)
                differing = {field: (said[field], expected[field]) for field in said if said[field] != expected[field]}
                assert not differing, f"a fresh archive says otherwise: {differing}"

    def _prints_only_its_own_conclusion(self, number, report):
        written = self.facts.conclusions.get(number)
        if written is None:
            assert report.conclusion is None
            return
        holds = written.written_for == self.contents[number]
        if report.conclusion is not None:
            assert (report.conclusion, holds) == (written.words, True), "a conclusion outlives what it was written for"
        elif not written.at_risk:
            assert not holds, "a conclusion is needlessly withheld"
            assert self.lab.withheld_conclusion(number) == written.words
        self.events.add("a conclusion printed" if report.conclusion else "a conclusion withheld")

    # Shared by the rules

    def _file(self, name, given, told, disk, *, separate=False):
        if self.facts.joined_by(given):
            given, told = self._without_former(given, told)
        visit = self.materials.visit(given, told)
        filed = self.step(
            name,
            lambda: self.lab.screen(visit, separate=separate),
            lambda facts: facts.file(given, told, NEW, separate=separate),
            disk,
        )
        if filed:
            assert filed.new == (NEW in self.facts.screenings)
            if filed.new:
                assert filed.screening not in self.facts.screenings
                self.facts.screenings[filed.screening] = self.facts.screenings.pop(NEW)

    def _import(self, rows, update, change):
        roster = self.materials.write_roster(self.folder / "roster.csv", rows)
        before = self.lab.archive.file.read_bytes()
        plan, statuses = plan_import(self.lab, roster, jobs=1), change(self.facts.copy())
        assert self.lab.archive.file.read_bytes() == before, "a preview changed the archive"
        assert +Counter(plan.counts) == Counter(statuses), f"the preview is wrong: {plan}"
        out = self.folder / "out"  # the same each time, so that a run may pass over what an earlier one did
        done = self.step("import a roster", lambda: run_batch(self.lab, roster, out, update=update, jobs=1), change)
        different = "changed" if update else "left"
        assert +Counter(done.counts) == Counter(different if status == "different" else status for status in statuses)
        for outcome in done.outcomes:
            if outcome.status == "new":
                self.facts.screenings[outcome.key] = self.facts.screenings.pop(NEW)
            self.events.add(f"import a roster: {outcome.status}")

    def _without_former(self, given, told):
        """An import passes over a value that was corrected. One rule checks that, and the others keep clear of it."""
        told = Details(**{what: value for what, value in vars(told).items() if (what, value) not in self.former})
        return replace(given, group=None if ("group", given.group) in self.former else given.group), told

    def _edit_person(self, who, new_id, told, disk):
        self.step(
            "correct details",
            lambda: self.lab.edit_person(who, person(new_id, told)),
            lambda facts: facts.edit_person(who, new_id, told),
            disk,
        )
        self._read_reports()

    def _again(self, place, more, group):
        """A screening as its roster would give it, perhaps with one more stage."""
        held = self.facts.screenings[pick(self.facts.screenings, place)]
        unused = next(name for name in RECORDINGS if name not in held.files.values())
        return replace(held, files=({more: unused} if more else {}) | held.files, group=group, excluded={}, norms=None)

    def _correct(self, number, recordings, day, group, disk):
        had = self.facts.screenings[number].files

        def act():
            if recordings is None:
                return self.lab.correct(number, date=day, group=group, seen=self.results[number])
            with self.lab.stored_inputs(number) as stored:
                kept = {had[stage]: given for stage, given in stored.items()}
                inputs = {
                    stage: kept.get(name) or StageInput(file=self.materials.path(name))
                    for stage, name in recordings.items()
                }
                return self.lab.correct(number, inputs=inputs, date=day, group=group, seen=self.results[number])

        name = "correct" if recordings is None else "correct files"
        self.step(name, act, lambda facts: facts.correct(number, day=day, group=group, files=recordings), disk)

    def _conclude(self, name, number, words, disk):
        self.step(
            name,
            lambda: self.lab.conclude(number, words, specialist="Simulated Specialist", seen=self.results[number]),
            lambda facts: facts.conclude(number, words, self.contents[number]),
            disk,
        )

    def _reassess(self, number, norms, disk):
        return self.step(
            "reassess",
            lambda: self.lab.reassess(number, norms=self.materials.norms.get(norms)),
            lambda facts: facts.reassess(number, norms),
            disk,
        )

    def _classes(self):
        return {
            number: (report.norms.name, {stage: found.state for stage, found in report.stages.items()})
            for number, report in self.reports.items()
        }

    def _withheld(self):
        return [number for number in self.facts.conclusions if not self.reports[number].conclusion]

    def _new_file(self):
        return self.folder / f"{next(self.names)}.sqlite"
