"""Each use case is one transaction, and every door gets the same answer to "is this the same person?"."""

import sqlite3
from contextlib import closing
from datetime import date
from functools import partial
from itertools import count

import pytest

from fscreen import Edit, Lab, Person, StageInput, UserError, Visit
from fscreen.lab import PersonKey, people, reimport, revising
from fscreen.lab.filing import file_screening
from tests.command_line import run
from tests.simulated import stage_files, stricter_norms

pytestmark = pytest.mark.slow

JUNE, JULY, DECEMBER = date(2025, 6, 1), date(2025, 7, 1), date(2025, 12, 1)


@pytest.fixture
def lab(private_lab):
    return Lab(private_lab)


@pytest.fixture
def visit(tmp_path):
    def make(person_id="17", *, seed=0, day=JUNE, stages=("supine",), group=None, **person):
        files = stage_files(tmp_path / "files", f"p{seed}", seed=seed, seconds=200)
        inputs = {stage: StageInput(file=files[stage]) for stage in stages}
        return Visit(inputs=inputs, person=Person(id=person_id, **person), date=day, group=group)

    return make


@pytest.fixture
def filled(lab, visit):
    """Person 17 has the screenings 1 and 2; person 18 has a pacemaker."""
    lab.screen(visit())
    lab.screen(visit(seed=1, day=DECEMBER))
    lab.add_person(Person(id="18", pacemaker=True))
    return lab


def everything(lab):
    with closing(sqlite3.connect(lab.archive.file)) as db:
        return list(db.iterdump())


def classes(lab, person):
    return [found.summary.stages["supine"].state for found in lab.history(person)]


def filing(lab, given, **options):
    return partial(file_screening, lab.archive, given, *lab.assess(given), **options)


USE_CASES = {
    "add a person": lambda lab, _: partial(lab.add_person, Person(id="19")),
    "mark a pacemaker": lambda lab, _: partial(lab.edit_person, "17", Person(id="17", pacemaker=True)),
    "enrol with a new detail": lambda lab, _: partial(people.enrol, lab.archive, Person(id="17", sex="m")),
    "merge": lambda lab, _: partial(lab.merge_people, "17", into="18"),
    "screen a new person": lambda lab, visit: filing(lab, visit("19", seed=2)),
    "screen with a new mark": lambda lab, visit: filing(lab, visit(seed=2, day=JULY, pacemaker=True)),
    "import again": lambda lab, visit: filing(lab, visit(stages=("supine", "pre"), group="A", pacemaker=True)),
    "import again with another date": lambda lab, visit: filing(lab, visit(day=JULY), redate=True),
    "move": lambda lab, _: partial(lab.correct, 1, person="18", date=JULY),
    "reassess": lambda lab, _: partial(lab.reassess, 1, norms=stricter_norms()),
    "edit beats": lambda lab, _: partial(lab.edit_beats, 1, "supine", [Edit(kind="exclude", time_s=10, to_s=15)]),
    "conclude": lambda lab, _: partial(lab.conclude, 1, "Simulated.", specialist="Simulated Specialist"),
}


@pytest.mark.parametrize("name", USE_CASES)
def test_a_full_disk_at_any_write_changes_nothing(filled, visit, monkeypatch, name):
    use_case, before, statements = USE_CASES[name](filled, visit), everything(filled), []

    class FillingUp(sqlite3.Connection):
        def execute(self, statement, *values):
            if statement.split()[0] in ("INSERT", "UPDATE", "DELETE", "COMMIT"):
                statements.append(statement)
                if len(statements) == failing:
                    error = sqlite3.OperationalError("database or disk is full")
                    error.sqlite_errorcode = sqlite3.SQLITE_FULL
                    raise error
            return super().execute(statement, *values)

    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=FillingUp))
    for failing in count(1):
        statements.clear()
        try:
            use_case()
        except UserError as error:
            assert (error.message.key, everything(filled)) == ("files.disk_full", before)
        else:
            assert len(statements) == failing - 1  # no failure was swallowed
            break
    assert statements.count("COMMIT") == 1
    assert any("INTO log" in statement for statement in statements)


@pytest.mark.parametrize("name", ["mark a pacemaker", "merge", "screen with a new mark", "import again"])
def test_a_pacemaker_mark_reaches_every_screening_with_the_use_case_that_brings_it(filled, visit, name):
    assert all(classes(filled, "17"))
    USE_CASES[name](filled, visit)()
    assert {found.state for entry in filled.journal() for found in entry.stages.values()} == {None}


@pytest.mark.parametrize(
    ("name", "module"),
    [("mark a pacemaker", revising), ("merge", revising), ("import again with another date", reimport)],
)
def test_what_another_tab_stores_while_beats_are_assessed_is_not_overwritten(filled, visit, monkeypatch, name, module):
    use_case, assess, meanwhile = USE_CASES[name](filled, visit), module.assess_visit, []

    def interrupted(*given):
        if not meanwhile:
            filled.correct(1, group="From another tab")
            meanwhile.append(everything(filled))
        return assess(*given)

    monkeypatch.setattr(module, "assess_visit", interrupted)
    with pytest.raises(UserError) as refusal:
        use_case()
    assert (refusal.value.message.key, [everything(filled)]) == ("archive.result_changed", meanwhile)


def test_a_result_assessed_before_a_pacemaker_was_marked_is_not_filed(filled, visit):
    save = filing(filled, visit(seed=2, day=JULY))
    filled.edit_person("17", Person(id="17", pacemaker=True))
    with pytest.raises(UserError, match="person_changed"):
        save()
    assert classes(filled, "17") == [None, None]


def test_a_damaged_file_refuses_a_pacemaker_mark_whole_but_not_a_new_name(filled):
    with filled.archive.writing() as db:
        db.execute(
            "UPDATE contents SET zipped = x'00' WHERE sha256 IN (SELECT sha256 FROM originals WHERE screening = 2)"
        )
    before = everything(filled)
    with pytest.raises(UserError, match="checksum"):
        filled.edit_person("17", Person(id="17", pacemaker=True))
    assert everything(filled) == before
    filled.edit_person("17", Person(id="17", name="Simulated"))
    assert [found.summary.person.name for found in filled.history("17")] == ["Simulated"] * 2


@pytest.mark.parametrize(
    ("details", "refused"),
    [({}, True), ({"name": "Ivanov I."}, True), ({"name": "Petrov"}, False), ({"sex": "f"}, False)],
)
@pytest.mark.parametrize("door", ["add_person", "screen", "edit_person", "people add", "people edit"])
def test_a_like_id_is_refused_at_every_door_unless_a_detail_tells_the_two_apart(lab, visit, door, details, refused):
    lab.add_person(Person(id="101", name="Ivanov Ivan", sex="m"))
    lab.add_person(Person(id="5"))
    flags = [word for name, value in details.items() for word in (f"--{name}", value)]
    doors = {
        "add_person": lambda: lab.add_person(Person(id="0101", **details)),
        "screen": lambda: lab.screen(visit("0101", **details)),
        "edit_person": lambda: lab.edit_person("5", Person(id="0101", **details)),
        "people add": lambda: run("people", "add", "0101", *flags).stderr,
        "people edit": lambda: run("people", "edit", "5", "--new-id", "0101", *flags).stderr,
    }
    try:
        said = doors[door]()
    except UserError as error:
        said = error
    assert ("looks like" in str(said), people.find(lab.archive, "0101") is None) == (refused, refused)


def test_a_like_id_that_is_added_after_the_check_is_still_noticed(lab, visit):
    save = filing(lab, visit("0101"))
    assert lab.check(visit("0101")).like_id is None
    lab.add_person(Person(id="101"))
    with pytest.raises(UserError, match="twin_id"):
        save()
    assert save(separate=True).new
    assert lab.screen(visit("0101", seed=1)).new  # it is settled, and not asked again


def test_an_answer_counts_only_for_the_look_alikes_that_were_shown(lab):
    shown, later = (lab.add_person(Person(id=number, name="Ivanov")) for number in "12")
    with pytest.raises(UserError, match="look_alike_unanswered"):
        people.add(lab.archive, Person(id="3", name="Ivanov"), separate={shown.key})
    assert people.add(lab.archive, Person(id="3", name="Ivanov"), separate={shown.key, later.key}).id == "3"


@pytest.mark.parametrize("other_id", ["1", "001"])
@pytest.mark.parametrize(
    "call",
    [
        lambda lab: lab.erase(1),
        lambda lab: lab.person(1),
        lambda lab: lab.history(1),
        lambda lab: lab.changes(1),
        lambda lab: lab.edit_person(1, Person(id="9")),
        lambda lab: lab.merge_people(1, into="5"),
        lambda lab: lab.merge_people("5", into=1),
        lambda lab: lab.correct(1, person=1),
    ],
)
def test_a_number_that_is_another_persons_id_is_refused_with_both_ways_to_say_it(lab, visit, call, other_id):
    lab.add_person(Person(id="17"))
    lab.add_person(Person(id=other_id))
    lab.screen(visit("5"))
    before = everything(lab)
    with pytest.raises(UserError, match=rf'"{other_id}".*PersonKey\(1\)'):
        call(lab)
    assert everything(lab) == before


def test_a_key_that_the_lab_gave_out_or_that_is_nobody_elses_id_names_its_person(lab, visit):
    lab.screen(visit("17"))
    lab.add_person(Person(id="1"))
    lab.add_person(Person(id="3"))
    record = lab.person("17")
    names = (record, record.key, PersonKey(1), lab.history("17")[0].person, lab.journal()[0].person, "1", 2, 3)
    assert [lab.person(name).id for name in names] == [*["17"] * 5, "1", "1", "3"]
