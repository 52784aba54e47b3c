"""How two norm sets differ on the same recordings."""

from collections import Counter
from collections.abc import Iterable, Mapping

from norms.sets import CLASS_LENGTHS, NormSet
from norms.states import FACTORS, STATES, Factor, State, flags_of

Move = tuple[State, State]  # a recording's class under the old set and under the new


def state_at_longest(norms: NormSet, factors: Mapping[int, Mapping[Factor, float]]) -> State | None:
    """The class as a screening gives it: at the longest length that both the recording and the set have."""
    length = next((length for length in CLASS_LENGTHS if length in factors and length in norms.windows), None)
    return None if length is None else norms.classify(factors[length], length)


def transitions(moves: Iterable[Move]) -> dict[State, dict[State, int]]:
    """Counts by the old class, then by the new."""
    counts = Counter(moves)
    return {old: {new: counts[old, new] for new in STATES} for old in STATES}


def flagged_shares(states: Iterable[State]) -> dict[Factor, float]:
    """How often SDNN is low, b1 raised and mean NN low. Empty for no recordings."""
    flags = [flags_of(state) for state in states]
    return {factor: sum(found[factor] for found in flags) / len(flags) for factor in FACTORS} if flags else {}
