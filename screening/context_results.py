"""The parts of a result that put a class in context. None of them bears on the class."""

from typing import Literal

from norms.model import Model
from norms.sets import Placement, Sex
from norms.states import Factor, State

Direction = Literal["up", "down"]
Directions = dict[Factor, Direction | None]


class Changes(Model):
    """The factors that moved further than in people who only rest. None where either stage has no class."""

    reaction: Directions | None = None  # from supine to pre
    recovery: Directions | None = None  # from pre to post
    from_rest: Directions | None = None  # from supine to post


class UsualRange(Model):
    """The reference group's percentiles 10, 50 and 90 at one stage, placed on the same scale as the person."""

    low: Placement
    median: Placement
    high: Placement


class ChangeInGroup(Model):
    """In percent of the earlier value for SDNN and mean NN, and as a difference for b1."""

    usual: float  # a cohort's median change, or the change of the paper's means
    own: float | None = None  # None where the two stages do not compare
    percentile: float | None = None  # among a cohort's changes, held within 5 to 95


class ChangesInGroup(Model):
    reaction: dict[Factor, ChangeInGroup] | None = None
    recovery: dict[Factor, ChangeInGroup] | None = None


class ForAge(Model):
    """The resting stage among healthy people of the same sex and age."""

    sex: Sex
    age: int
    percentiles: dict[Factor, float]  # held within 1 to 99
    medians: dict[Factor, float]
    median_state: State  # the class of those medians, on the same norms
    flagged_shares: dict[Factor, float]  # how many of those people are past each cut
    explained: list[Factor]  # past its cut as in most of them, and not unusual among them
    class_from_age: bool  # every factor that is past its cut is explained, and there is one


class Histogram(Model):
    start_ms: float  # the first bin's lower edge
    bin_ms: float
    counts: list[int]


class StandardCurves(Model):
    frequency_hz: list[float]
    density: list[float]  # ms²/Hz


class Standard(Model):
    """Over the whole corrected stage, as other programs give them. None where the stage is too short for a value."""

    detrend_lambda: float | None = None  # of smoothness-priors detrending; None for none
    intervals: int
    mean_nn: float
    heart_rate: float
    sdnn: float
    rmssd: float | None = None
    pnn50: float | None = None
    triangular_index: float | None = None
    sd1: float | None = None
    sd2: float | None = None
    dfa_alpha1: float | None = None
    sample_entropy: float | None = None
    vlf: float | None = None
    lf: float | None = None
    hf: float | None = None
    tp: float | None = None
    lf_hf: float | None = None
    lf_nu: float | None = None  # percent of LF + HF
    hf_nu: float | None = None
    vlf_peak_hz: float | None = None
    lf_peak_hz: float | None = None
    hf_peak_hz: float | None = None
    mo: float | None = None  # ms
    amo: float | None = None  # percent
    mxdmn: float | None = None  # ms
    si: float | None = None  # ИН = AMo / (2 Mo MxDMn), with Mo and MxDMn in seconds here and below
    ivr: float | None = None  # ИВР = AMo / MxDMn
    vpr: float | None = None  # ВПР = 1 / (Mo MxDMn)
    papr: float | None = None  # ПАПР = AMo / Mo
    ic: float | None = None  # ИЦ = (VLF + LF) / HF
    histogram: Histogram
    curves: StandardCurves | None = None  # the Welch spectrum
