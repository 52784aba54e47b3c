"""Make the staff guide's pictures from simulated people, in both languages: `python -m tools.screenshots`."""

import io
import tempfile
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Page

from fscreen.demo import write_demo_stages
from fscreen.lab import Lab
from reports.wording import LANGUAGES, Language, text
from screening.results import Person
from screening.simulation.intervals import simulate_rr
from screening.support.files import write_file
from screening.visit import StageInput, Visit
from tests.fscreen.web.driving import launched, serving, watched_page
from tests.fscreen.web.steps import drag, keys, settled, three_stages_rr, write_ecg
from tests.simulated import STAGE_FACTORS

IMAGES = Path(__file__).parent.parent / "docs" / "images"
COLOURS = 256
PREMATURE_BEATS = (140, 420)


@dataclass(frozen=True)
class Tour:
    page: Page
    lang: Language

    def press(self, key: str) -> None:
        self.page.get_by_role("button", name=text(key, self.lang), exact=True).click()

    def picture(self, name: str, *, down_to: str = "main") -> None:
        self.page.evaluate("scrollTo(0, 0)")
        self.page.mouse.move(0, 0)
        box = self.page.locator(down_to).first.bounding_box()
        assert box
        shot = self.page.screenshot(
            full_page=True, clip={"x": 0, "y": 0, "width": 1200, "height": box["y"] + box["height"] + 12}
        )
        small = io.BytesIO()
        picture = Image.open(io.BytesIO(shot)).convert("RGB")
        picture.quantize(COLOURS, dither=Image.Dither.NONE).save(small, "PNG", optimize=True)
        write_file(IMAGES / f"guide-{name}.{self.lang}.png", small.getvalue())


def screen_simulated_person(lab: Lab, folder: Path, lang: Language) -> None:
    """The stage before the test is an ECG with two premature beats, so that there is something to review."""
    visit, rr_ms = write_demo_stages(folder, lang), simulate_rr(**STAGE_FACTORS["pre"])
    for place in PREMATURE_BEATS:
        rr_ms[place : place + 2] += (-210, 210)
    changes = {
        "inputs": visit.inputs | {"pre": StageInput(file=write_ecg(folder / "pre.edf", rr_ms))},
        "person": Person(id="SIM-1", name=visit.person.name, sex="m", birth_date=date(1996, 5, 14)),
        "date": date(2026, 3, 2),
    }
    lab.screen(visit.model_copy(update=changes))


def show_journal(tour: Tour, lab: Lab, folder: Path) -> None:
    """Three more people of one intake: concluded, awaiting a conclusion, and with a stage cut short."""
    group = {"en": "March intake", "ru": "Мартовский набор"}[tour.lang]
    lab.set_worker({"en": "Simulated Specialist", "ru": "Условный специалист"}[tour.lang])
    name = lab.person("SIM-1").name
    for number in (2, 3, 4):
        inputs = {}
        for place, (stage, factors) in enumerate(STAGE_FACTORS.items()):
            rr_ms = simulate_rr(**factors | {"seed": 10 * number + place})[: 50 if (number, place) == (4, 2) else None]
            np.savetxt(file := folder / f"{number}_{stage}.txt", rr_ms, fmt="%d", header="Simulated by fscreen")
            inputs[stage] = StageInput(file=file)
        person = Person(id=f"SIM-{number}", name=f"{name} {number}", sex="m", age=20 + 3 * number)
        lab.screen(Visit(inputs=inputs, person=person, date=date(2026, 3, 3), group=group))
    lab.conclude(2, "—")
    lab.backups.choose_folder(folder / "backups")
    lab.backups.make()
    tour.page.goto("/")
    tour.page.wait_for_load_state("networkidle")
    tour.picture("journal")


def show_result_and_review(tour: Tour) -> None:
    tour.page.goto("/screenings/1")
    tour.picture("result", down_to=".card:has(.scales)")
    tour.page.goto("/screenings/1/review/pre")
    settled(tour.page)
    keys(tour.page, "n", "a", "n")
    tour.picture("review")
    keys(tour.page, "Control+z")


def show_import(tour: Tour, folder: Path) -> None:
    file = folder / "simulated.txt"
    np.savetxt(file, three_stages_rr(), fmt="%d", header="Simulated by fscreen")
    tour.page.goto("/people/1/import")
    tour.page.set_input_files("[name=files]", file)
    tour.page.wait_for_selector("#chart .nsewdrag")
    for stage, start, end in (("supine", 0.01, 0.325), ("pre", 0.34, 0.66), ("post", 0.675, 0.99)):
        drag(tour.page, "#chart", start, end)
        tour.page.wait_for_selector(f"#plan:not(.reading) [data-part={stage}] .status:not(:empty)", state="attached")
    tour.picture("import")


def show_recording(tour: Tour) -> None:
    tour.page.goto("/people/1/record")
    tour.page.locator("[value=simulator]").check()
    tour.page.locator("[name=speed]").fill("20")
    tour.press("record.connect")
    tour.press("record.start")
    tour.page.wait_for_selector("#step progress")
    tour.page.wait_for_timeout(5000)
    tour.picture("recording")


def main() -> None:
    with launched() as browser:
        for lang in LANGUAGES:
            with tempfile.TemporaryDirectory() as scratch:
                folder = Path(scratch)
                lab = Lab(folder / "lab")
                screen_simulated_person(lab, folder, lang)
                with serving(lab, lang) as workbench, watched_page(browser, workbench) as page:
                    tour = Tour(page, lang)
                    show_result_and_review(tour)
                    show_journal(tour, lab, folder)
                    show_import(tour, folder)
                    show_recording(tour)


if __name__ == "__main__":
    main()
