"""How R_xy changes from one stage to another (Kovaleva and Anisimov 2024, equation 4)."""

from collections.abc import Mapping
from itertools import combinations
from typing import TypedDict, TypeVar

from screening.coupling.results import Coupling
from screening.protocol import PARTS

Name = TypeVar("Name", bound=str)


class Change(TypedDict):
    r_xy_ratio_percent: float | None  # 100 · R2 / R1, so 100 is no change; None unless both are positive
    r_xy_difference: float
    both_above_chance: bool


def changes_between(couplings: Mapping[Name, Coupling]) -> dict[str, Change]:
    """Every two parts that have an R_xy, in the protocol's order, under keys such as "supine_to_pre"."""
    found = {str(name): coupling.synchrony for name, coupling in couplings.items()}
    measured = [(part, r_xy) for part in PARTS if part in found and (r_xy := found[part].r_xy) is not None]
    return {
        f"{first}_to_{second}": Change(
            r_xy_ratio_percent=100 * after / before if min(before, after) > 0 else None,
            r_xy_difference=after - before,
            both_above_chance=bool(found[first].above_chance and found[second].above_chance),
        )
        for (first, before), (second, after) in combinations(measured, 2)
    }
