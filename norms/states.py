"""Mashin's three factors and the eight functional states that they span."""

from collections.abc import Mapping
from typing import Literal

Factor = Literal["sdnn", "b1", "mean_nn"]
State = Literal["FS1", "FS2", "FS3", "FS4", "FS5", "FS6", "FS7", "FS8"]

FACTORS: tuple[Factor, ...] = ("sdnn", "b1", "mean_nn")

# Whether SDNN is low, b1 is raised, and mean NN is low.
FLAGS: dict[State, tuple[bool, bool, bool]] = {
    "FS1": (False, False, False),
    "FS2": (False, False, True),
    "FS3": (False, True, False),
    "FS4": (False, True, True),
    "FS5": (True, True, True),
    "FS6": (True, True, False),
    "FS7": (True, False, True),
    "FS8": (True, False, False),
}
STATES: tuple[State, ...] = tuple(FLAGS)
_BY_FLAGS = {flags: state for state, flags in FLAGS.items()}


def state_of(flagged: Mapping[Factor, bool]) -> State:
    return _BY_FLAGS[flagged["sdnn"], flagged["b1"], flagged["mean_nn"]]


def flags_of(state: State) -> dict[Factor, bool]:
    return dict(zip(FACTORS, FLAGS[state], strict=True))


def neighbour(state: State, factor: Factor) -> State:
    """The class on the other side of one factor's cut."""
    flags = flags_of(state)
    return state_of({**flags, factor: not flags[factor]})
