import shutil
from datetime import date

import pytest

from fscreen import Edit, Lab, Person, UserError
from screening.archive import filing, log, norm_sets, screenings
from tests.simulated import stricter_norms

NAME = "Ґанна Їжак-Ёлкина"


def results(lab, screening):
    with lab.archive.reading() as db:
        return screenings.results_of(db, screening)


def use(lab, *sets):
    with lab.archive.writing() as db:
        for norms in sets:
            norm_sets.add(db, norms)
        norm_sets.use(db, [norms.name for norms in sets])


def folder_bytes(folder):
    return b"".join(str(path).encode() + (path.read_bytes() if path.is_file() else b"") for path in folder.rglob("*"))


def test_reading_creates_no_archive(lab):
    assert (lab.people(), lab.norms().provisional, lab.archive.folder.exists()) == ([], True, False)


@pytest.mark.slow
def test_a_stored_screening_keeps_its_result_and_its_files_byte_for_byte(lab, visit, tmp_path):
    given = visit(name=NAME)
    filed, originals = lab.screen(given), {part: found.file.read_bytes() for part, found in given.inputs.items()}
    shutil.rmtree(tmp_path / "files")
    assert lab.result(filed.result) == filed.assessed
    with filing.stored_visit(lab.archive, filed.screening) as stored:
        assert {part: found.file.read_bytes() for part, found in stored.inputs.items()} == originals
    assert lab.reassess(filed.screening).result == filed.result


@pytest.mark.slow
def test_the_same_files_again_make_no_duplicate_and_keep_the_conclusion(lab, visit):
    first = lab.screen(visit("AB-1"))
    lab.conclude(first.screening, "Calm.")
    again = lab.screen(visit(" ab-1 ", day=None))
    assert (again.new, again.screening, again.assessed.conclusion) == (False, first.screening, "Calm.")
    assert [(person.id, person.screenings, person.last_date) for person in lab.people()] == [
        ("AB-1", 1, date(2025, 3, 1))
    ]
    assert len(results(lab, first.screening)) == 2


@pytest.mark.slow
def test_a_stage_that_was_missing_joins_its_screening(lab, visit):
    given = visit()
    given.inputs["post"].file.unlink()
    first = lab.screen(given)
    second = lab.screen(visit())
    assert (first.assessed.stages["post"].state, second.assessed.stages["post"].state) == (None, "FS3")
    assert second.screening == first.screening


def test_the_same_recording_under_another_id_is_pointed_out(lab, visit):
    assert lab.screen(visit("1")).assessed.warnings == []
    assert [warning.key for warning in lab.screen(visit("2")).assessed.warnings] == ["archive.filed_elsewhere"]


def test_an_id_with_another_name_is_refused_as_a_mix_up(lab, visit):
    lab.screen(visit(name="Ёлкина", sex="f"))
    with pytest.raises(UserError, match="not “Палкина”"):
        lab.screen(visit(seed=1, name="Палкина"))
    assert lab.screen(visit(seed=2, name="ЕЛКИНА")).assessed.person == Person(id="17", name="Ёлкина", sex="f")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "found"), [("ЕЛКИНА ґанна", ["1"]), ("%", ["2"]), ("' OR 1=1 --", []), ("", ["2", "1"])]
)
def test_search_takes_any_letter_case_and_no_wildcards(lab, visit, words, found):
    lab.screen(visit("1", name=NAME))
    lab.screen(visit("2", seed=1, name="100% Smith"))
    assert [person.id for person in lab.people(words)] == found


@pytest.mark.slow
def test_newer_norms_add_a_result_and_the_old_report_prints_as_it_was(lab, visit, monkeypatch):
    old = lab.screen(visit())
    printed = lab.report(old.result)
    use(lab, stricter_norms())
    new = lab.reassess(old.screening)
    assert [found.summary.stages["supine"].state for found in results(lab, old.screening)] == ["FS1", "FS8"]
    assert lab.report(new.result) != printed
    monkeypatch.setattr("reports.pdf.person.person_report", lambda *_: b"a later version's layout")
    assert lab.report(old.result) == printed


@pytest.mark.slow
def test_a_repeat_screening_shows_the_earlier_ones_only(lab, visit):
    days = [date(2025, 3, 1), date(2023, 3, 1), date(2024, 3, 1)]
    filed = [lab.screen(visit(seed=seed, day=day)) for seed, day in enumerate(days)]
    assert [earlier.date for earlier in filed[2].assessed.earlier] == [days[1]]
    assert [record.summary.date for record in lab.history("17")] == sorted(days)


@pytest.mark.slow
def test_a_practice_screening_never_shows_in_a_real_report(lab, visit):
    lab.screen(visit(day=date(2024, 3, 1)).model_copy(update={"simulated": True}))
    assert lab.screen(visit(seed=1)).assessed.earlier == []
    assert [person.simulated for person in lab.people()] == [False]


@pytest.mark.slow
def test_manual_edits_lie_over_the_original_and_can_be_taken_back(lab, visit):
    first = lab.screen(visit())
    edited = lab.edit_beats(first.screening, "pre", [Edit(kind="exclude", time_s=100, to_s=120)]).assessed.stages["pre"]
    assert (edited.quality.edits, edited.quality.gaps) == (1, 1)
    assert lab.screen(visit()).assessed.stages["pre"] == edited
    assert lab.edit_beats(first.screening, "pre", []).assessed == first.assessed.model_copy(update={"revision": 3})
    with lab.archive.reading() as db:
        assert [change.message.key for change in log.changes(db)].count("archive.log_edited") == 2


@pytest.mark.slow
def test_an_erased_persons_name_is_nowhere_in_the_folders_bytes(lab, visit):
    for seed in range(8):
        filed = lab.screen(visit(f"staff-{seed % 4}", seed=seed, name=NAME if seed % 4 == 1 else "Other"))
        lab.report(lab.conclude(filed.screening, f"{filed.assessed.person.name} is calm.").result)
    unfiled = lab.archive.unfiled(lab.history("staff-1")[0].person)
    unfiled.mkdir(parents=True)
    (unfiled / f"{NAME}.txt").write_text("800")
    traces = [text.encode() for text in ("Ёлкина", "елкина", "staff-1")]
    assert all(trace in folder_bytes(lab.archive.folder) for trace in traces)
    lab.erase("staff-1")
    assert not any(trace in folder_bytes(lab.archive.folder) for trace in traces)
    with lab.archive.reading() as db:
        counts = [
            db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in ("contents", "results", "reports")
        ]
    assert counts == [18, 12, 6]


@pytest.mark.slow
def test_a_backup_restores_whole_and_never_silently_replaces_an_archive(lab, visit, tmp_path):
    filed = lab.screen(visit("1"))
    lab.back_up(tmp_path / "копия.fscreen")
    lab.screen(visit("2", seed=1))
    with pytest.raises(UserError, match="--keep-current"):
        lab.restore(tmp_path / "копия.fscreen")
    lab.restore(tmp_path / "копия.fscreen", keep_current_as=tmp_path / "before.fscreen")
    assert ([person.id for person in lab.people()], lab.result(filed.result)) == (["1"], filed.assessed)
    elsewhere = Lab(tmp_path / "new lab")
    elsewhere.restore(tmp_path / "before.fscreen")
    assert len(elsewhere.people()) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage", [lambda content: content[: len(content) // 2], lambda _: b"", lambda _: b"800\n" * 99]
)
def test_a_damaged_backup_is_refused_and_changes_nothing(lab, visit, tmp_path, damage):
    lab.screen(visit())
    (tmp_path / "bad").write_bytes(damage(lab.archive.file.read_bytes()))
    with pytest.raises(UserError, match="bad: "):
        lab.restore(tmp_path / "bad", keep_current_as=tmp_path / "before")
    assert len(lab.people()) == 1


def test_a_damaged_archive_is_named_and_can_be_restored(lab, visit, tmp_path):
    lab.screen(visit())
    lab.back_up(tmp_path / "copy")
    lab.archive.file.write_bytes(b"rubbish" * 999)
    with pytest.raises(UserError, match="damaged"):
        lab.people()
    lab.restore(tmp_path / "copy", keep_current_as=tmp_path / "rubbish")
    assert (len(lab.people()), (tmp_path / "rubbish").read_bytes()[:7]) == (1, b"rubbish")


def test_a_set_is_used_only_when_chosen_never_changes_and_going_back_is_one_step(lab):
    with lab.archive.writing() as db:
        norm_sets.add(db, stricter_norms())
        with pytest.raises(UserError):
            norm_sets.add(db, stricter_norms("STRICT"))
    assert lab.norms().provisional
    use(lab, stricter_norms())
    assert lab.norms().name == "strict"
    with lab.archive.writing() as db:
        norm_sets.go_back(db)
    assert lab.norms().provisional


def test_separate_sets_are_picked_by_the_person_and_never_guessed(lab):
    groups = {"men": {"sex": "m"}, "older men": {"sex": "m", "age_from": 46}, "women": {"sex": "f", "age_to": 45}}
    use(lab, *(stricter_norms(name, group=group) for name, group in groups.items()))
    people = [Person(sex="m", age=30), Person(sex="m", age=50), Person(sex="f", age=30), Person(sex="f", age=60)]
    assert [lab.norms(person=person).name for person in people] == ["men", "older men", "women", "women"]
    with pytest.raises(UserError, match="sex and age"):
        lab.norms(person=Person(age=30))


@pytest.mark.slow
def test_a_further_take_is_kept_when_the_takes_in_use_are_filed_already(lab, visit, tmp_path):
    first, other = visit(), visit(seed=1).inputs["pre"].file
    filed = lab.screen(first)
    lab.screen(first.model_copy(update={"takes": {"pre": {1: first.inputs["pre"].file, 2: other}}}))
    assert other.read_bytes() in [file.read_bytes() for file in lab.save_originals(filed.screening, tmp_path / "out")]
