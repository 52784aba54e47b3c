"""Fit the table of resting factors by sex and age to RR recordings of healthy people.

python -m tools.age_table DATA/healthy

The folder holds a file of intervals per person, and people.csv with id, sex, age_from and age_to.
"""

import argparse
import csv
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from norms.messages import UserError
from norms.percentiles import straighten
from norms.sets import CLASS_LENGTHS, Sex
from norms.states import FACTORS, Factor
from screening.assess.context.for_age import AGES, PERCENTILES, TABLE_FILE, AgeCurves, AgeTable
from screening.cohort.measuring import measure_stage
from screening.formats import read_recording
from screening.protocol import STAGE_SECONDS
from screening.support.arrays import Floats
from screening.support.files import write_file
from screening.visit import Settings, StageInput

SOURCE = (
    "Fitted to the first 10 minutes of each recording of Autonomic Aging, a data set by Schumann and Bär "
    "(Jena), published on PhysioNet."
)
LIMITS = (
    "Healthy volunteers lying at rest in one laboratory, not candidates before a test. Most are under 35 and few "
    "are over 65; ages are known to five years. The beats were found automatically by a third party."
)
_TABLE_AGES = [AGES[0], *range(20, AGES[1] + 1, 5)]
_KNOTS = np.array([20.0, 35.0, 55.0, 75.0])


@dataclass(frozen=True)
class Volunteer:
    sex: Sex
    age: float
    factors: dict[int, dict[Factor, float]]  # by window length


def volunteers(folder: Path) -> Iterator[Volunteer]:
    """Those whose first 10 minutes would get a class."""
    with (folder / "people.csv").open(encoding="utf-8") as file:
        people = list(csv.DictReader(file))
    for person in people:
        given = StageInput(file=folder / f"{person['id']}.txt", to_s=STAGE_SECONDS)
        try:
            factors = measure_stage((given, read_recording(given.file)), Settings()).factors
        except UserError:
            continue
        yield Volunteer(person["sex"], (int(person["age_from"]) + int(person["age_to"])) / 2, factors)


def fit(people: Sequence[Volunteer]) -> AgeTable:
    windows = {
        length: {factor: _curves([p for p in people if length in p.factors], factor, length) for factor in FACTORS}
        for length in CLASS_LENGTHS
    }
    return AgeTable(source=SOURCE, limits=LIMITS, people=len(people), ages=_TABLE_AGES, windows=windows)


def _curves(people: Sequence[Volunteer], factor: Factor, length: int) -> AgeCurves:
    """The centre is a spline in age plus a line for the sex; the spread is a line in age; the shape is common."""
    ages, male = np.array([p.age for p in people]), np.array([p.sex == "m" for p in people])
    values = straighten(factor, np.array([p.factors[length][factor] for p in people]))
    weights = np.linalg.lstsq(_terms(ages, male), values)[0]
    residuals = values - _terms(ages, male) @ weights
    spread = np.polynomial.Polynomial.fit(ages, np.abs(residuals), 1)
    at = np.array(_TABLE_AGES, dtype=float)
    return AgeCurves(
        centre={sex: (_terms(at, np.full(len(at), sex == "m")) @ weights).round(4).tolist() for sex in ("m", "f")},
        spread=spread(at).round(4).tolist(),
        shape=np.percentile(residuals / spread(ages), PERCENTILES).round(3).tolist(),
    )


def _terms(ages: Floats, male: Floats) -> Floats:
    """A natural cubic spline's basis, which runs straight beyond the outer knots, and the sex's own line."""
    cubes = np.maximum(ages[:, None] - _KNOTS, 0) ** 3
    scaled = (cubes[:, :-1] - cubes[:, -1:]) / (_KNOTS[-1] - _KNOTS[:-1])
    return np.column_stack([np.ones(len(ages)), ages, scaled[:, :-1] - scaled[:, -1:], male, male * ages])


def _with_a_list_a_line(table: AgeTable) -> bytes:
    text = json.dumps(table.model_dump(), indent=1, ensure_ascii=False)
    return re.sub(r"\[[^]]*]", lambda found: json.dumps(json.loads(found[0])), text).encode() + b"\n"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, default=TABLE_FILE)
    arguments = parser.parse_args()
    write_file(arguments.out, _with_a_list_a_line(fit(list(volunteers(arguments.folder)))))
