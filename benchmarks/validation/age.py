"""The percentiles for age, each from a table that was fitted without that person."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from norms.sets import CLASS_LENGTHS
from norms.states import FACTORS, Factor
from screening.assess.context.for_age import AGES, AgeTable, age_table
from tools.age_table import Volunteer, fit, volunteers

FOLDS = 10
GROUPS = {
    "ages 18-29": lambda person: person.age < 30,
    "ages 30-44": lambda person: 30 <= person.age < 45,
    "ages 45-64": lambda person: 45 <= person.age < 65,
    "men": lambda person: person.sex == "m",
    "women": lambda person: person.sex == "f",
}


def run(data: Path) -> list[Figure]:
    people = list(volunteers(data / "healthy"))
    tables = [fit([p for place, p in enumerate(people) if place % FOLDS != fold]) for fold in range(FOLDS)]
    tested = [(p, tables[place % FOLDS]) for place, p in enumerate(people) if p.age <= AGES[1]]
    figures = []
    for factor in FACTORS:
        for name, holds in GROUPS.items():
            own = [(person, table) for person, table in tested if holds(person)]
            means = {length: float(_percentiles(own, factor, length).mean()) for length in CLASS_LENGTHS}
            figures.append(_furthest(f"{factor}, mean percentile of {len(own)}, {name}", means, ".1f", 42, 58))
        inside = {n: float(np.mean(np.abs(_percentiles(tested, factor, n) - 50) <= 40)) for n in CLASS_LENGTHS}
        figures.append(_furthest(f"{factor}, between percentiles 10 and 90", inside, ".1%", 0.76, 0.84))
    shipped, refitted = ([(person, table) for person in people] for table in (age_table(), fit(people)))
    drift = max(np.abs(_percentiles(shipped, f, 256) - _percentiles(refitted, f, 256)).mean() for f in FACTORS)
    return [*figures, Figure("Mean change of a percentile when the shipped table is refitted", drift, ".1f", at_most=2)]


def _percentiles(tested: Sequence[tuple[Volunteer, AgeTable]], factor: Factor, length: int) -> np.ndarray:
    having = [(person, table) for person, table in tested if length in person.factors]
    return np.array([table.percentile(factor, p.factors[length][factor], length, p.sex, p.age) for p, table in having])


def _furthest(name: str, by_length: dict[int, float], spec: str, low: float, high: float) -> Figure:
    worst = max(by_length.values(), key=lambda value: abs(value - (low + high) / 2))
    return Figure(f"{name}; the worst window length", worst, spec, low, high, {"at 256": by_length[256]})
