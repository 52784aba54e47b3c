"""The resting factors among healthy people of one sex and age. tools/age_table.py fits the table."""

from functools import cache
from pathlib import Path
from statistics import NormalDist

import numpy as np

from norms.model import Model
from norms.percentiles import restore, straighten
from norms.sets import Sex
from norms.states import FACTORS, Factor, flags_of, state_of
from screening.context_results import ForAge
from screening.results import Person, StageResult

AGES = (18, 80)
TABLE_FILE = Path(__file__).with_name("age_table.json")
PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
_UNUSUAL = 10  # percent of the peers, at either end
_NORMAL = NormalDist()
_SCORES = [_NORMAL.inv_cdf(percentile / 100) for percentile in PERCENTILES]


class AgeCurves(Model):
    """One factor at one window length, on its straightened scale. The lists by age follow the table's `ages`."""

    centre: dict[Sex, list[float]]
    spread: list[float]
    shape: list[float]  # PERCENTILES of (value - centre) / spread


class AgeTable(Model):
    source: str
    limits: str
    people: int
    ages: list[int]
    windows: dict[int, dict[Factor, AgeCurves]]

    def percentile(self, factor: Factor, value: float, length: int, sex: Sex, age: float) -> float:
        score = np.interp(straighten(factor, np.array(value)), self._edges(factor, length, sex, age), _SCORES)
        return 100 * _NORMAL.cdf(float(score))

    def median(self, factor: Factor, length: int, sex: Sex, age: float) -> float:
        return float(restore(factor, np.array(self._edges(factor, length, sex, age)[PERCENTILES.index(50)])))

    def _edges(self, factor: Factor, length: int, sex: Sex, age: float) -> list[float]:
        curves = self.windows[length][factor]
        centre, spread = (float(np.interp(age, self.ages, curve)) for curve in (curves.centre[sex], curves.spread))
        return [centre + spread * residual for residual in curves.shape]


@cache
def age_table() -> AgeTable:
    return AgeTable.model_validate_json(TABLE_FILE.read_bytes())


def place_for_age(rest: StageResult, person: Person) -> ForAge | None:
    """None without a class, a sex, or an age that the table covers."""
    sex, age, length = person.sex, person.age, rest.window
    if not (rest.state and length and sex and age and AGES[0] <= age <= AGES[1]):
        return None
    table, flags = age_table(), flags_of(rest.state)
    percentiles, shares, explained = {}, {}, []
    for factor in FACTORS:
        found = rest.factors[factor]
        own, cut = (table.percentile(factor, value, length, sex, age) for value in (found.placed.value, found.cut))
        further, past_cut = (100 - own, 100 - cut) if factor == "b1" else (own, cut)
        percentiles[factor], shares[factor] = round(own, 1), past_cut / 100
        if flags[factor] and past_cut > 50 and further >= _UNUSUAL:
            explained.append(factor)
    return ForAge(
        sex=sex,
        age=age,
        percentiles=percentiles,
        medians={factor: round(table.median(factor, length, sex, age), 3) for factor in FACTORS},
        median_state=state_of({factor: share > 0.5 for factor, share in shares.items()}),
        flagged_shares={factor: round(share, 3) for factor, share in shares.items()},
        explained=explained,
        class_from_age=0 < len(explained) == sum(flags.values()),
    )
