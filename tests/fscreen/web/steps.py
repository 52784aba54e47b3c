"""What a user does on the pages, and the files that they bring."""

import numpy as np
from edfio import Edf, EdfAnnotation, EdfSignal
from playwright.sync_api import expect

from screening.archive import people
from screening.results import Person
from screening.simulation.intervals import simulate_rr
from screening.simulation.signals import simulate_ecg
from screening.visit import StageInput, Visit
from tests.simulated import STAGE_FACTORS, stage_files

NAME, LAB_ID = "Ёлкина Анна Ильинична", "К-17"


def enrolled(lab, name=NAME, lab_id=LAB_ID):
    with lab.archive.writing() as db:
        return people.add(db, Person(id=lab_id, name=name)).key


def screened(lab, files, name=NAME, lab_id=LAB_ID):
    inputs = {stage: StageInput(file=file) for stage, file in files.items()}
    return lab.screen(Visit(inputs=inputs, person=Person(id=lab_id, name=name)))


def three_stages_rr(seconds=600):
    return np.concatenate([simulate_rr(**factors, seconds=seconds) for factors in STAGE_FACTORS.values()])


def write_ecg(path, rr_ms, marks=()):
    """An EDF file with beats from 1 s on. `marks` are pairs of time and text."""
    times = 1 + np.cumsum([0, *rr_ms]) / 1000
    ecg = simulate_ecg(times, rate_hz=250, duration_s=np.ceil(times[-1]) + 1)
    notes = [EdfAnnotation(time, None, text) for time, text in marks]
    Edf([EdfSignal(ecg.samples, 250, label="ECG", physical_dimension="mV")], annotations=notes or None).write(path)
    return path


def cohort_folder(folder, count):
    for number in range(count):
        stage_files(folder, f"p{number}", seed=number + 1, seconds=240)
    return folder


def press(page, name):
    """Returns once the answer or a job's progress is in view, so that the next step never meets the old page."""
    expect(page.locator("form.reading")).to_have_count(0)  # a preview's answer may move the button
    page.get_by_role("button", name=name, exact=True).click()
    expect(page.locator("form[aria-busy=true]:not(:has(.job))")).to_have_count(0)
    ready(page)


def ready(page):
    """The page's scripts have run. Only keys and files need this: Playwright waits for whatever else is hidden."""
    page.locator("body.ready").wait_for(state="attached")


def follow(page, name):
    link = page.get_by_role("link", name=name, exact=True)
    with page.expect_navigation(url=link.get_attribute("href")):  # until the new page's scripts have run
        link.click()


def downloaded(page, name, role="link"):
    with page.expect_download() as download:
        page.get_by_role(role, name=name, exact=True).click()
    return download.value.path().read_bytes()


def settled(page):
    """The review has done all that it was asked."""
    page.wait_for_selector("#review[aria-busy=false]")


def keys(page, *pressed):
    for key in pressed:
        page.keyboard.press(key)
    settled(page)


def point(page, chart, share):
    """The place on the screen at this share of a chart's time axis."""
    page.locator(chart).scroll_into_view_if_needed()
    area = page.locator(f"{chart} .nsewdrag").bounding_box()
    return area["x"] + share * area["width"], area["y"] + area["height"] / 2


def drag(page, chart, start, end):
    page.mouse.move(*point(page, chart, start))
    page.mouse.down()
    page.mouse.move(*point(page, chart, end), steps=3)
    page.mouse.up()
