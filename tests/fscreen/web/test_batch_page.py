import numpy as np
import pytest
from playwright.sync_api import expect

from screening.simulation.intervals import simulate_rr
from screening.simulation.signals import simulate_ecg
from tests.fscreen.web.steps import cohort_folder, press
from tests.simulated import STAGE_FACTORS


def test_a_roster_of_ids_and_names_goes_with_a_folder_and_a_group(page, lab, tmp_path):
    roster = tmp_path / "список.csv"
    roster.write_text("Номер;ФИО;Должность;Разряд\np0;Ёлкина Анна;оператор;4\np7;Сосна Пётр;;\n", encoding="cp1251")
    page.goto("/batch")
    page.set_input_files("[name=folder]", cohort_folder(tmp_path / "Записи", 2))
    page.set_input_files("[name=roster]", roster)
    page.locator("[name=group]").fill("Набор 3")
    press(page, "Start the import")
    expect(page.locator("#preview")).to_contain_text("New: 1. Unchanged: 0. Different: 0. Cannot be imported: 1.")
    assert lab.people() == []
    page.get_by_label("Разряд").select_option("department")
    press(page, "They were made today")
    press(page, "Start the import")
    expect(page.locator("main")).to_contain_text("Screenings imported: 1")
    for said in ("No files were found", "p1_pre.txt: no row"):
        expect(page.locator("main")).to_contain_text(said)
    shown = page.locator("main").inner_text()
    assert lab.person("p0").department == "4"
    assert str(lab.archive.folder) not in shown
    assert [(row.name, row.position, row.group) for row in lab.journal()] == [("Ёлкина Анна", "оператор", "Набор 3")]
    expect(page.locator("tr", has_text="Ёлкина Анна")).to_contain_text("Needs attention")  # its stages are short
    page.get_by_role("link", name="Open in the journal").click()
    expect(page.locator("select[name=group]")).to_have_value("Набор 3")


def test_one_choice_settles_a_whole_batch_and_leaves_the_other_files_alone(page, lab, tmp_path):
    folder = cohort_folder(tmp_path / "Записи", 1)
    for seed in (1, 2):
        other, own = (simulate_rr(**STAGE_FACTORS[stage], seed=seed)[:300] for stage in ("pre", "supine"))
        np.savetxt(folder / f"{seed}_фон.csv", np.transpose([other, own]), "%d", ";", header="RR A;RR B", comments="")
    beats = np.cumsum(simulate_rr(**STAGE_FACTORS["supine"], seconds=150)) / 1000
    np.savetxt(folder / "3_фон.txt", simulate_ecg(beats, rate_hz=250).samples, fmt="%.4f")
    page.goto("/batch")
    page.set_input_files("[name=folder]", folder)
    page.locator("[name=date]").fill("1.3.2025")
    press(page, "Start the import")
    expect(page.get_by_role("alert")).to_contain_text("Nothing is imported yet")
    assert (page.locator(".doubt").count(), lab.people()) == (2, [])
    page.get_by_role("radio", name="RR B").check()
    page.locator(".choice", has_text="ECG").get_by_label("Sampling rate, Hz").fill("250")
    press(page, "Start the import")
    expect(page.locator("main")).to_contain_text("Screenings imported: 4")
    means = [found.stages["supine"].indices["mean_nn"] for found in lab.screenings()]
    assert means == pytest.approx([900] * 4, abs=30)
