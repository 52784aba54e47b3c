from pathlib import Path

from fscreen import web
from fscreen.lab import Lab
from fscreen.web.phrases import on_page
from norms.messages import say
from tests.fscreen.web.steps import LAB_ID, NAME, downloaded, follow, press, screened
from tests.pdf_text import pdf_text
from tests.simulated import stage_files

FOLDER = Path(web.__file__).parent


def test_the_lab_is_named_exported_backed_up_and_logged(page, lab, tmp_path):
    follow(page, "Lab")
    page.get_by_label("Name of the lab").fill("ЛПФО-2")
    press(page, "Save")
    page.get_by_text("Saved.").wait_for()
    assert "ЛПФО-2" in pdf_text(lab.report(screened(lab, stage_files(tmp_path)).result))
    assert NAME in downloaded(page, "Download CSV", "button").decode()
    page.get_by_label("Without names").check()
    nameless = downloaded(page, "Download CSV", "button").decode()
    assert ("FS4" in nameless, NAME in nameless, LAB_ID in nameless) == (True, False, False)
    (tmp_path / "backup").write_bytes(downloaded(page, "Download a backup"))
    restored = Lab(tmp_path / "restored")
    restored.restore(tmp_path / "backup")
    assert restored.screenings() == lab.screenings()
    follow(page, "Open the log")
    assert LAB_ID in page.locator("tbody").inner_text()


def test_a_remedy_names_the_forms_field_and_not_the_command_lines_option():
    said = say("assess.implausible", median=1.0, low=300, high=2000)
    assert on_page(said, "en").endswith("(“Unit of RR”).")
    assert "--" not in on_page(say("assess.same_file", file="a", first="b", second="c"), "ru")
