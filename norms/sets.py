"""A norm set: band edges and cuts per window length, and where they came from."""

from bisect import bisect_right
from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from statistics import NormalDist
from typing import Literal, Self

import numpy as np
from pydantic import Field, NonNegativeInt, model_validator

from norms.messages import UsageError
from norms.model import Model
from norms.states import FACTORS, STATES, Factor, State, state_of

FORMAT_VERSION = 2
PERCENTILES = (0.1, 2.3, 15.9, 30.9, 69.1, 84.1, 97.7, 99.9)
DEFAULT_CUT_PERCENTILE = 30.9
WINDOW_LENGTHS = (256, 128, 64, 32, 16)
CLASS_LENGTHS = WINDOW_LENGTHS[:-1]  # at 16 intervals the classes no longer match those at 256

USUAL_PERCENTILES = (10, 50, 90)
CHANGE_PERCENTILES = (5, 10, 25, 50, 75, 90, 95)

Sex = Literal["m", "f"]
Step = Literal["reaction", "recovery"]
STEPS: dict[Step, tuple[str, str]] = {"reaction": ("supine", "pre"), "recovery": ("pre", "post")}

# Wide enough for any living heart, narrow enough to catch seconds typed for milliseconds or b1 in percent.
_PLAUSIBLE: dict[Factor, tuple[float, float]] = {"sdnn": (0.5, 1000), "b1": (-1, 1.1), "mean_nn": (200, 3000)}
_NORMAL = NormalDist()
_SCORES = [_NORMAL.inv_cdf(percentile / 100) for percentile in PERCENTILES]


class Placement(Model):
    value: float
    band: int  # 1 to 9
    percentile: float  # held within the outer edges, 0.1 to 99.9


class Scale(Model):
    """One factor at one window length."""

    edges: tuple[float, ...] = Field(min_length=len(PERCENTILES), max_length=len(PERCENTILES))
    cut: float
    cut_interval: tuple[float, float] | None = None  # 95 %, by a bootstrap over people
    unsure_percentiles: tuple[float, ...] = ()  # those that the sample was too small to estimate

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if any(low >= high for low, high in pairwise(self.edges)):
            raise ValueError(f"band edges must rise: {list(self.edges)}")
        if not self.edges[0] <= self.cut <= self.edges[-1]:
            raise ValueError(f"the cut {self.cut} lies outside the band edges")
        return self

    def place(self, value: float) -> Placement:
        """Between two edges the percentile is interpolated in normal scores."""
        percentile = 100 * _NORMAL.cdf(float(np.interp(value, self.edges, _SCORES)))
        return Placement(value=value, band=bisect_right(self.edges, value) + 1, percentile=percentile)

    def value_at(self, percentile: float) -> float:
        return float(np.interp(_NORMAL.inv_cdf(percentile / 100), _SCORES, self.edges))


class StageReference(Model):
    class_counts: tuple[NonNegativeInt, ...] = Field(min_length=len(STATES), max_length=len(STATES))  # FS1 to FS8
    usual: dict[Factor, tuple[float, ...]]  # at USUAL_PERCENTILES


class WindowReference(Model):
    """The cohort stage by stage, at one window length. What too few people had is absent."""

    stages: dict[str, StageReference] = Field(default_factory=dict)
    changes: dict[Step, dict[Factor, tuple[float, ...]]] = Field(default_factory=dict)  # at CHANGE_PERCENTILES

    @model_validator(mode="after")
    def _check_percentiles(self) -> Self:
        tables = [(stage.usual, len(USUAL_PERCENTILES)) for stage in self.stages.values()]
        for table, count in (*tables, *((changes, len(CHANGE_PERCENTILES)) for changes in self.changes.values())):
            if set(table) != set(FACTORS) or any(len(v) != count or sorted(v) != list(v) for v in table.values()):
                raise ValueError(f"each of {list(FACTORS)} needs {count} values in rising order")
        if not all(any(stage.class_counts) for stage in self.stages.values()):
            raise ValueError("a stage's class counts cannot all be zero")
        return self


class Group(Model):
    """Whom a set describes. None means any."""

    sex: Sex | None = None
    age_from: int | None = None
    age_to: int | None = None

    def fits_sex(self, sex: Sex | None) -> bool:
        return sex is None or self.sex in (None, sex)

    def fits_age(self, age: int | None) -> bool:
        return age is None or (self.age_from or 0) <= age <= (age if self.age_to is None else self.age_to)


class Origin(Model):
    kind: Literal["reconstruction", "cohort", "table"]
    description: str = ""
    created: date | None = None
    product_version: str | None = None
    people: int | None = None
    stages: dict[str, int] = Field(default_factory=dict)  # recordings per stage
    period: tuple[date, date] | None = None  # the first and the last screening, where all are dated


class NormsSummary(Model):
    """What a result says of the norms that it was placed on."""

    name: str
    provisional: bool
    simulated: bool = False
    people: int | None = None  # of a set that was built from a cohort


class NormSet(Model):
    """The percentile tables and cuts by which factors become a class. `load_norms` and `Lab.norms` give one.

    The factors are "sdnn" and "mean_nn", in ms, and "b1", which has no unit.

    Attributes:
        format_version: The version of this stored format; 2 adds `reference` and the origin's `period`.
        name: What results and reports call the set, up to 100 characters.
        provisional: Whether reports say that the norms are provisional, as they do for the built-in ones.
        simulated: Made from simulated people, so for practice only.
        group: The sex and the ages in years that the set describes; None stands for any.
        origin: How and when it was made, and from how many people.
        percentiles: Those of the eight edges between the nine bands. They are the same in every set.
        cut_percentiles: For each factor, the percentile (0.1 to 99.9) at which its cut lies.
        windows: By window length in intervals, then by factor: the band edges and the cut, in the factor's unit.
        reference: By window length, the group's classes, usual values and changes at each stage, if known.

    Raises:
        ValueError: A factor is missing, edges do not rise or are implausible, or a cut is not at its percentile.

    Example:
        >>> fscreen.load_norms().classify({"sdnn": 55, "b1": 0.5, "mean_nn": 900}, 256)
        'FS1'
    """

    format_version: Literal[1, 2]
    name: str = Field(min_length=1, max_length=100)
    provisional: bool
    simulated: bool = False
    group: Group = Field(default_factory=Group)
    origin: Origin
    percentiles: tuple[float, ...] = PERCENTILES
    cut_percentiles: dict[Factor, float]
    windows: dict[int, dict[Factor, Scale]] = Field(min_length=1)
    reference: dict[int, WindowReference] | None = None

    @model_validator(mode="after")
    def _check_tables(self) -> Self:
        if self.percentiles != PERCENTILES:
            raise ValueError(f"percentiles must be {list(PERCENTILES)}")
        if set(self.cut_percentiles) != set(FACTORS) or not all(
            0.1 <= p <= 99.9 for p in self.cut_percentiles.values()
        ):
            raise ValueError(f"cut_percentiles needs a value from 0.1 to 99.9 for each of {list(FACTORS)}")
        for length, scales in self.windows.items():
            if length not in WINDOW_LENGTHS:
                raise ValueError(f"window length {length} is not one of {list(WINDOW_LENGTHS)}")
            if set(scales) != set(FACTORS):
                raise ValueError(f"window length {length} needs each of {list(FACTORS)}")
            for factor, scale in scales.items():
                self._check_scale(length, factor, scale)
        return self

    def _check_scale(self, length: int, factor: Factor, scale: Scale) -> None:
        low, high = _PLAUSIBLE[factor]
        if scale.edges[0] < low or scale.edges[-1] > high:
            raise ValueError(f"{factor} at window length {length} must lie from {low} to {high}")
        # Inside a band the table only interpolates, so the cut has to share a band with its percentile, no more.
        percentile = self.cut_percentiles[factor]
        below = max(edge for edge, p in zip(scale.edges, PERCENTILES, strict=True) if p <= percentile)
        above = min(edge for edge, p in zip(scale.edges, PERCENTILES, strict=True) if p >= percentile)
        if not below <= scale.cut <= above:
            raise ValueError(f"the {factor} cut {scale.cut} at window length {length} is not percentile {percentile}")

    @property
    def summary(self) -> NormsSummary:
        """What a result keeps of the set."""
        people = self.origin.people if self.origin.kind == "cohort" else None
        return NormsSummary(name=self.name, provisional=self.provisional, simulated=self.simulated, people=people)

    def only(self, length: int | None) -> Self:
        """A copy with the one window `length`, in intervals, for showing. None keeps all lengths.

        Raises:
            UserError: The set has no norms for that length.
        """
        if length is None:
            return self
        if length not in self.windows:
            raise UsageError("assess.no_norms_for_length", name=self.name, length=length)
        return self.model_copy(update={"windows": {length: self.windows[length]}})

    def flagged(self, factor: Factor, value: float, length: int) -> bool:
        """Whether a value is past its cut: SDNN and mean NN are low under theirs; b1 is raised from its cut up.

        Args:
            factor: "sdnn", "b1" or "mean_nn".
            value: The factor's value, in ms for SDNN and mean NN.
            length: The length in intervals of the windows that gave the value.

        Raises:
            KeyError: The set has no norms for that length.
        """
        below = value < self.windows[length][factor].cut
        return not below if factor == "b1" else below

    def classify(self, factors: Mapping[Factor, float], length: int) -> State:
        """The class, "FS1" to "FS8". It says nothing of how sure that is; `analyze` does.

        Args:
            factors: The values of "sdnn" and "mean_nn" in ms, and of "b1".
            length: The length in intervals of the windows that gave them.

        Raises:
            KeyError: A factor is missing, or the set has no norms for that length.
        """
        return state_of({factor: self.flagged(factor, factors[factor], length) for factor in FACTORS})
