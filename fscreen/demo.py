"""A simulated person who rests, tenses up before the test and partly recovers."""

from pathlib import Path

import numpy as np

from reports.wording import Language, text
from screening.protocol import Part, Stage
from screening.results import Person
from screening.simulation.intervals import simulate_rr
from screening.support.arrays import Floats
from screening.support.files import write_file
from screening.visit import StageInput, Visit

# Mean NN, SDNN, b1.
_STAGES: dict[Stage, tuple[float, float, float]] = {
    "supine": (905, 54, 0.56),
    "pre": (690, 47, 0.87),
    "post": (795, 52, 0.75),
}


def write_demo_stages(folder: Path, lang: Language) -> Visit:
    inputs: dict[Part, StageInput] = {}
    for seed, (stage, (mean_nn, sdnn, b1)) in enumerate(_STAGES.items()):
        rr_ms = simulate_rr(mean_nn=mean_nn, sdnn=sdnn, b1=b1, seed=seed)
        lines = ["# Simulated by fscreen: RR intervals in ms", *(f"{value:.0f}" for value in _with_fault(rr_ms, stage))]
        inputs[stage] = StageInput(file=folder / f"demo_{stage}.txt")
        write_file(inputs[stage].file, "\n".join([*lines, ""]).encode())
    return Visit(inputs=inputs, person=Person(name=text("cli.demo_person", lang), sex="m", age=29), simulated=True)


def _with_fault(rr_ms: Floats, stage: Stage) -> Floats:
    """A missed beat in one stage, as real files have."""
    if stage != "pre":
        return rr_ms
    middle = len(rr_ms) // 2
    return np.concatenate([rr_ms[:middle], [rr_ms[middle] + rr_ms[middle + 1]], rr_ms[middle + 2 :]])
