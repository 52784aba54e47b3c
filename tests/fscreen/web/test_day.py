"""A lab's day in the browser, with its usual slips."""

import re

from playwright.sync_api import expect

from tests.fscreen.web.steps import downloaded, follow, press
from tests.pdf_text import pdf_text
from tests.simulated import stage_files

INTERRUPTED, SWAPPED, TWICE = "Anna Interrupted", "Boris Swapped", "Clara Twice"


def fill_in(page, name, lab_id):
    page.goto("/")
    follow(page, "Add a person")
    page.get_by_label("Full name").fill(name)
    page.locator("[name=lab_id]").fill(lab_id)


def record(page, *stages):
    for stage in stages:
        expect(page.locator("#step h2")).to_have_text(stage)
        expect(page.locator("#verdict")).to_have_text("The signal is good.")
        press(page, "Start the stage")
        expect(page.get_by_role("row").filter(has=page.get_by_role("rowheader", name=stage))).to_contain_text(
            "Recorded:"
        )


def import_files(page, files):
    follow(page, "Import files")
    page.locator("[type=file]").set_input_files(list(files.values()))
    page.get_by_label("The screening was today").check()
    press(page, "Assess and save")
    page.wait_for_url(re.compile(r"/screenings/\d+$"))


def row(page, name):
    return page.get_by_role("row").filter(has_text=name)


def classes(page):
    return expect(page.locator(".code strong"))


def test_three_people_are_put_right_concluded_and_printed_together(page, lab, tmp_path):
    fill_in(page, INTERRUPTED, "1")
    press(page, "Add a person")
    follow(page, "Start recording")
    page.get_by_role("radio", name="Simulator").check()
    page.get_by_label("Speed").fill("300")
    press(page, "Connect")
    record(page, "Supine")
    follow(page, "Journal")
    expect(row(page, INTERRUPTED)).to_contain_text("Unfinished")
    page.get_by_label("Your name").fill("Lab Assistant")
    press(page, "Remember")
    expect(page.get_by_text("Working: Lab Assistant")).to_be_visible()

    files = stage_files(tmp_path, "boris", seed=1)
    before, after = files["pre"].read_bytes(), files["post"].read_bytes()
    files["pre"].write_bytes(after)
    files["post"].write_bytes(before)
    fill_in(page, SWAPPED, "2")
    press(page, "Add a person")
    import_files(page, files)
    classes(page).to_have_text(["FS1", "FS3", "FS4"])
    page.get_by_label("Specialist’s conclusion").fill("Aroused after the test.")
    page.get_by_label("Specialist", exact=True).fill("Dr Simulated")
    assert "Aroused after the test." in pdf_text(downloaded(page, "Download PDF"))

    fill_in(page, TWICE, "103")
    press(page, "Add a person")
    expect(page.get_by_role("heading", level=1)).to_have_text(TWICE)
    fill_in(page, "Clara T.", "0103")
    press(page, "Add a person")
    expect(page.get_by_role("alert")).to_contain_text(f"{TWICE} (103)")
    page.get_by_label("No, this is another person").check()
    press(page, "Add a person")
    import_files(page, stage_files(tmp_path, "clara", seed=2))

    follow(page, "Clara T.")
    follow(page, "Compare and merge")
    press(page, "Merge, keeping the ID 103")
    expect(page.get_by_role("heading", level=1)).to_have_text(TWICE)

    follow(page, "Journal")
    follow(page, SWAPPED)
    follow(page, "Correct the screening")
    page.locator("[name=pre_file]").select_option(label="boris_post.txt")
    page.locator("[name=post_file]").select_option(label="boris_pre.txt")
    press(page, "Save the correction")
    classes(page).to_have_text(["FS1", "FS4", "FS3"])
    assert "Aroused after the test." not in pdf_text(downloaded(page, "Download PDF"))

    page.goto("/")
    expect(row(page, SWAPPED)).to_contain_text("not printed until it is confirmed")
    follow(page, INTERRUPTED)
    page.locator(".note a").click()
    record(page, "Before the test", "After the test")
    press(page, "Finish and see the result")

    for name in (INTERRUPTED, TWICE, SWAPPED):
        expect(page.locator(".facts")).to_contain_text(name)
        expect(page.get_by_label("Specialist", exact=True)).to_have_value("Dr Simulated")
        page.get_by_label("Specialist’s conclusion").fill(f"{name} recovered.")
        if name == SWAPPED:  # a withheld conclusion is saved by its own button alone
            press(page, "Confirm the conclusion")
        page.get_by_role("link", name="Next" if name == SWAPPED else "On to the next", exact=True).click()
    expect(page.locator("tbody .state")).to_have_text(["Concluded"] * 3)
    press(page, "Print the reports")
    page.wait_for_url("**/selection")
    paper = pdf_text(downloaded(page, "Download PDF"))
    assert all(f"{name} recovered." in paper for name in (INTERRUPTED, SWAPPED, TWICE))
    assert [stale for stale in ("Aroused after the test.", "Clara T.") if stale in paper] == []
    assert [(person.id, person.screenings) for person in lab.people()] == [("1", 1), ("2", 1), ("103", 1)]
