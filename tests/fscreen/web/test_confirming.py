"""A conclusion that waits is confirmed by its button alone, and an older version says that it is one."""

import pytest

from fscreen import Lab, Person, StageInput, Visit
from tests.pdf_text import pdf_text
from tests.simulated import stage_files

WORDS = "Calm throughout."


@pytest.fixture
def waiting(tmp_path):
    """A lab whose one screening was printed with a conclusion, and then had two stages swapped."""
    lab, inputs = Lab(), {stage: StageInput(file=file) for stage, file in stage_files(tmp_path, seconds=300).items()}
    lab.screen(Visit(inputs=inputs, person=Person(id="17")))
    lab.report(lab.conclude(1, WORDS).result)
    lab.correct(1, inputs=inputs | {"pre": inputs["post"], "post": inputs["pre"]})
    return lab


@pytest.mark.slow
def test_the_page_says_what_has_changed_and_only_the_button_confirms(waiting, client):
    client.post("/screenings/1/conclusion", data={"conclusion": "Calm  throughout. "})
    assert waiting.withheld_conclusion(1) == WORDS
    assert "was FS4, now FS3" in client.get("/screenings/1").text
    client.post("/screenings/1/conclusion", data={"conclusion": WORDS, "confirm": "1"})
    assert waiting.current(1).summary.conclusion == WORDS


@pytest.mark.slow
def test_the_workbench_marks_an_older_version_that_was_printed(waiting, client):
    assert "SUPERSEDED by version 3" in pdf_text(client.get("/screenings/1/results/2/report.pdf").content)
    assert "SUPERSEDED" not in pdf_text(client.get("/screenings/1/report.pdf").content)


def test_typing_and_downloading_do_not_confirm(waiting, page, server):
    page.goto(f"{server.origin}/screenings/1")
    page.wait_for_selector("body.ready")
    page.fill("#conclusion", f"{WORDS} ")
    page.press("[name=specialist]", "Enter")
    with page.expect_download():
        page.click("#download")
    page.fill("#conclusion", f"{WORDS} More.")
    page.click("#download")
    page.get_by_text("is not saved or printed until").wait_for()
    assert waiting.withheld_conclusion(1) == WORDS
    page.get_by_role("button", name="Confirm the conclusion").click()
    page.get_by_role("button", name="Save the conclusion").wait_for()
    assert waiting.current(1).summary.conclusion == f"{WORDS} More."
