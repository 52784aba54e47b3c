"""Ordinary slips must never put something false on a signed report."""

from datetime import date

import pytest

from fscreen import Edit, Person, StageInput, UserError, render
from screening.archive import log
from screening.support.ids import plain_id
from tests.pdf_text import pdf_text
from tests.screening.archive.test_filing import results, use
from tests.simulated import stricter_norms

JUNE, DECEMBER = date(2025, 6, 10), date(2025, 12, 10)
WORDS = "Calm throughout."


def classes(screening):
    return [stage.state for stage in screening.stages.values()]


def printed(lab, screening):
    return pdf_text(lab.report(lab.current(screening).key))


def logged(lab):
    with lab.archive.reading() as db:
        return "\n".join(render(change.message, "en") for change in log.changes(db))


def swapped(inputs):
    return inputs | {"pre": inputs["post"], "post": inputs["pre"]}


def edit(lab, person, **details):
    return lab.edit_person(person, lab.person(person).person.model_copy(update=details))


@pytest.mark.slow
@pytest.mark.parametrize(
    "again",
    [
        lambda inputs, new: inputs,
        lambda inputs, new: {"pre": inputs["pre"]},
        lambda inputs, new: swapped(inputs),
        lambda inputs, new: new | {"supine": inputs["supine"]},
        lambda inputs, new: {"supine": inputs["supine"].model_copy(update={"from_s": 30.0})},
    ],
    ids=["the same", "one of them", "in other stages", "one among new ones", "cut otherwise"],
)
def test_junes_files_with_decembers_date_change_nothing(lab, visit, again):
    june, december = visit(day=JUNE), visit(seed=1, day=DECEMBER, name="Added Meanwhile")
    concluded = lab.conclude(lab.screen(june).screening, WORDS)
    with pytest.raises(UserError, match="screening 1 of 2025-06-10"):
        lab.screen(december.model_copy(update={"inputs": again(june.inputs, december.inputs)}))
    assert [(found.key, found.summary.date) for found in lab.history("17")] == [(concluded.result, JUNE)]
    assert lab.person("17").name is None


def test_other_stretches_of_one_long_file_are_another_screening(lab, visit):
    given = visit()
    for day, start in ((JUNE, 0.0), (DECEMBER, 150.0)):
        inputs = {"supine": given.inputs["supine"].model_copy(update={"from_s": start, "to_s": start + 150})}
        filed = lab.screen(given.model_copy(update={"inputs": inputs, "date": day}))
        assert (filed.new, filed.assessed.warnings) == (True, [])


def test_the_same_recordings_can_be_filed_twice_on_purpose_and_the_result_says_so(lab, visit):
    lab.screen(visit(day=JUNE))
    second = lab.screen(visit(day=DECEMBER), separate=True)
    assert [found.summary.date for found in lab.history("17")] == [JUNE, DECEMBER]
    assert [warning.key for warning in second.assessed.warnings] == ["archive.filed_twice"]


def test_someone_elses_recording_and_a_like_id_are_known_before_saving(lab, visit):
    filed = lab.screen(visit("101", name="Ivanov"))
    given = visit("0101")
    check = lab.check(given.model_copy(update={"inputs": swapped(given.inputs)}))
    assert [(holder.screening, holder.person.id) for holder in check.elsewhere] == [(filed.screening, "101")]
    assert ([other.id for other in check.look_alikes], check.refusal) == (["101"], None)
    assert len(lab.people()) == 1


def new_norms(lab, key):
    use(lab, stricter_norms())
    lab.reassess(key)


def other_files(lab, key):
    with lab.stored_inputs(key) as inputs:
        lab.correct(key, inputs=swapped(inputs))


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        new_norms,
        other_files,
        lambda lab, key: lab.edit_beats(key, "pre", [Edit(kind="exclude", time_s=5, to_s=295)]),
        lambda lab, key: edit(lab, "17", pacemaker=True),
        lambda lab, key: lab.correct(key, person=lab.add_person(Person(id="18")).key),
    ],
    ids=["norms", "files", "beats", "pacemaker", "person"],
)
def test_a_conclusion_is_not_printed_for_what_it_was_not_written_for_until_confirmed(lab, visit, change):
    signed = lab.conclude(lab.screen(visit()).screening, WORDS, specialist="Dr Simulated")
    key, on_paper = signed.screening, lab.report(signed.result)
    change(lab, key)
    assert WORDS not in printed(lab, key)
    assert (lab.screenings()[0].conclusion, lab.withheld_conclusion(key)) == (None, WORDS)
    (entry,) = lab.journal()
    assert (entry.state, entry.concerns[0].message.key) == ("attention", "archive.conclusion_withheld")
    with pytest.raises(UserError, match="has changed since"):
        lab.conclude(key, WORDS, seen=signed.result)
    lab.conclude(key, WORDS, seen=entry.result)
    assert WORDS in printed(lab, key)
    assert (lab.journal()[0].state, lab.report(signed.result)) == ("concluded", on_paper)


@pytest.mark.slow
def test_a_conclusion_stays_through_a_change_that_leaves_the_report_as_it_was_read(lab, visit):
    key = lab.conclude(lab.screen(visit()).screening, WORDS).screening
    lab.set_name("Named Late")
    lab.screen(visit(seed=1, day=JUNE))
    again = lab.reassess(key).assessed
    assert (again.lab, again.conclusion) == ("Named Late", WORDS)


@pytest.mark.slow
def test_a_stale_tab_does_not_overwrite_a_newer_conclusion(lab, visit):
    filed = lab.screen(visit())
    lab.set_name("Named Late")
    lab.reassess(filed.screening)  # a new version that leaves nothing to read again
    lab.conclude(filed.screening, WORDS, seen=filed.result)
    for words in ("From the old tab.", ""):
        with pytest.raises(UserError, match=WORDS):
            lab.conclude(filed.screening, words, seen=filed.result)
    assert lab.current(filed.screening).summary.conclusion == WORDS


@pytest.mark.slow
def test_corrected_details_reach_the_next_pdf_under_the_old_norms_and_without_the_files(lab, visit):
    lab.add_person(Person(id="17", name="Ivanow", sex="m", birth_date=date(1959, 1, 1)))
    filed = lab.screen(visit())
    on_paper = lab.report(filed.result)
    use(lab, stricter_norms())
    with lab.archive.writing() as db:
        db.execute("DELETE FROM contents")
    edit(lab, "17", name="Ivanov", birth_date=date(1995, 1, 1), position="Dispatcher")
    now = lab.result(lab.history("17")[0].key)
    assert (now.person.age, now.warnings, now.number, now.revision) == (30, [], filed.screening, 2)
    assert (now.norms, classes(now)) == (filed.assessed.norms, classes(filed.assessed))
    paper = printed(lab, filed.screening)
    assert [words in paper for words in ("Ivanov", "Dispatcher", "Ivanow")] == [True, True, False]
    assert lab.report(filed.result) == on_paper
    assert "name: was Ivanow, now Ivanov, date of birth: was 1959-01-01, now 1995-01-01" in logged(lab)


@pytest.mark.slow
def test_a_pacemaker_mark_takes_the_classes_away_however_it_comes_and_only_an_edit_lifts_it(lab, visit):
    first = lab.screen(visit())
    lab.screen(visit(seed=1, pacemaker=True))
    lab.screen(visit(seed=2, pacemaker=False))
    assert {found.state for entry in lab.journal() for found in entry.stages.values()} == {None}
    edit(lab, "17", pacemaker=False)
    assert classes(lab.history("17")[0].summary) == classes(first.assessed)


def test_swapped_wrong_and_late_files_are_put_right_in_place(lab, visit, tmp_path):
    right, wrong = visit(), visit(seed=1).inputs["supine"]
    filed = lab.screen(right.model_copy(update={"inputs": {"supine": wrong, "pre": right.inputs["post"]}}))
    use(lab, stricter_norms())
    mended = lab.correct(filed.screening, inputs=right.inputs, date=JUNE)
    assert (classes(mended.assessed), mended.assessed.norms) == (["FS1", "FS4", "FS3"], filed.assessed.norms)
    assert [found.key for found in results(lab, filed.screening)] == [filed.result, mended.result]
    assert not lab.screen(visit(day=JUNE), norms=lab.norms("builtin")).new
    for change in ("date: was 2025-03-01, now 2025-06-10", "was p1_supine.txt, now p0_supine.txt", "none, now p0_post"):
        assert change in logged(lab)
    kept = sorted(file.name for file in lab.save_originals(filed.screening, tmp_path / "out"))
    assert kept == ["p0_post.txt", "p0_pre.txt", "p0_supine.txt", "p1_supine.txt"]


def test_a_range_is_corrected_and_files_sent_back_unchanged_add_no_version(lab, visit):
    filed = lab.screen(visit())
    with lab.stored_inputs(filed.screening) as inputs:
        assert lab.correct(filed.screening, inputs=inputs).result == filed.result
        inputs["pre"] = inputs["pre"].model_copy(update={"from_s": 60.0})
        cut = lab.correct(filed.screening, inputs=inputs, seen=filed.result).assessed.stages["pre"]
    assert cut.quality.duration_s == pytest.approx(240, abs=5)
    assert "was none, now 60–… s" in logged(lab)
    with pytest.raises(UserError, match="has changed since"):
        lab.correct(filed.screening, date=JUNE, seen=filed.result)


@pytest.mark.slow
def test_a_correction_that_fails_changes_nothing(lab, visit, tmp_path):
    given = visit(birth_date=date(1995, 1, 1))
    filed = lab.screen(given)
    for change in (
        {"inputs": given.inputs | {"pre": StageInput(file=tmp_path / "absent")}},
        {"inputs": {}},
        {"date": date(1990, 1, 1)},
    ):
        with pytest.raises(UserError):
            lab.correct(filed.screening, group="Intake", **change)
    assert lab.reassess(filed.screening).result == filed.result


@pytest.mark.slow
def test_a_moved_or_redated_screening_is_followed_in_the_reports_that_show_it(lab, visit):
    june, december = lab.screen(visit(day=JUNE)), lab.screen(visit(seed=1, day=DECEMBER))
    other = lab.screen(visit("18", seed=2, day=DECEMBER, name="Petrov"))

    def earlier(filed):
        return [found.date for found in lab.result(lab.current(filed.screening).key).earlier]

    lab.correct(june.screening, date=date(2025, 5, 1))
    assert earlier(december) == [date(2025, 5, 1)]
    assert lab.correct(june.screening, person="18").assessed.person.name == "Petrov"
    assert (earlier(december), earlier(other)) == ([], [date(2025, 5, 1)])
    assert "moved here from the person 17" in logged(lab)


@pytest.mark.parametrize("ids", [("101", "0101"), ("А-7", "A-7"), ("№ 12", "12"), ("ко 5", "KO-005"), ("17.0", "17")])
def test_ids_that_look_alike_point_to_each_other(lab, ids):
    lab.add_person(Person(id=ids[0]))
    assert [found.id for found in (*lab.look_alikes(Person(id=ids[1])), *lab.people(ids[1]))] == [ids[0]] * 2


@pytest.mark.parametrize("ids", [("101", "1010"), ("1-12", "11-2"), ("A7", "B7"), ("+", "-"), ("100", "1")])
def test_other_ids_do_not(ids):
    assert plain_id(ids[0]) != plain_id(ids[1])


def test_a_namesake_is_pointed_out_unless_a_detail_tells_them_apart_and_a_taken_id_names_its_holder(lab):
    lab.add_person(Person(id="1", name="Ёлкина Анна", birth_date=date(1990, 1, 1)))
    assert len(lab.look_alikes(Person(id="2", name="елкина  анна"))) == 1
    assert lab.look_alikes(Person(id="2", name="Ёлкина Анна", birth_date=date(1991, 1, 1))) == []
    with pytest.raises(UserError, match="belongs to Ёлкина Анна"):
        lab.add_person(Person(id="1"))


@pytest.mark.slow
def test_one_person_entered_twice_is_merged_and_counts_once(lab, visit):
    lab.screen(visit("101", day=JUNE, name="Ivanov"))
    second = lab.conclude(lab.screen(visit("0101", seed=1, day=DECEMBER, sex="m"), separate=True).screening, WORDS)
    merged = lab.merge_people("0101", into="101")
    assert (lab.people(), merged.person, merged.screenings) == ([merged], Person(id="101", name="Ivanov", sex="m"), 2)
    now = lab.result(lab.history("101")[-1].key)
    assert (now.person.id, lab.withheld_conclusion(second.screening), len(now.earlier)) == ("101", WORDS, 1)
    assert lab.result(second.result).person.id == "0101"
    assert [entry.id for entry in lab.journal()] == ["101", "101"]


@pytest.mark.slow
def test_a_merge_keeps_the_warning_on_a_recording_that_both_entries_had(lab, visit):
    lab.screen(visit("101"))
    lab.screen(visit("0101"), separate=True)
    lab.merge_people("0101", into="101")
    assert [[found.message.key for found in entry.concerns] for entry in lab.journal()] == [["archive.filed_twice"]] * 2


def test_strangers_and_someone_with_unfiled_work_are_not_merged(lab):
    lab.add_person(Person(id="1", name="Ivanov", sex="m"))
    lab.add_person(Person(id="2", name="Petrova", sex="f"))
    waiting = lab.archive.unfiled(lab.add_person(Person(id="01"), separate=True).key) / "import" / "files"
    waiting.mkdir(parents=True)
    (waiting / "supine.txt").write_text("800")
    for duplicate, why in (("2", "differ"), ("01", "unfinished"), ("1", "themselves")):
        with pytest.raises(UserError, match=why):
            lab.merge_people(duplicate, into="1")
    assert len(lab.people()) == 3
