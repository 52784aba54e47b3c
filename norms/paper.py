"""The figures of Mashin 2007 (Biofizika 52(2), 344-354) on 239 candidates, from the columns that use all windows."""

import math
from typing import Any

from norms.states import Factor

# Table 2: mean and standard deviation.
MARGINS: dict[str, dict[Factor, tuple[float, float]]] = {
    "supine": {"mean_nn": (849.0, 118.6), "sdnn": (45.56, 16.34), "b1": (0.676, 0.151)},
    "pre": {"mean_nn": (771.4, 109.8), "sdnn": (54.11, 20.69), "b1": (0.812, 0.097)},
    "post": {"mean_nn": (777.5, 114.2), "sdnn": (54.69, 20.09), "b1": (0.821, 0.086)},
}

# Table 1: people in FS1 to FS8.
CLASS_COUNTS: dict[str, tuple[int, ...]] = {
    "supine": (90, 3, 51, 11, 25, 23, 5, 31),
    "pre": (24, 3, 105, 58, 30, 8, 1, 10),
    "post": (22, 2, 119, 49, 33, 12, 0, 2),
}


def fitted(stage: str, factor: Factor) -> Any:
    """A scipy distribution with the paper's mean and SD: beta for b1, log-normal for the others."""
    from scipy import stats

    mean, sd = MARGINS[stage][factor]
    if factor == "b1":
        size = mean * (1 - mean) / sd**2 - 1
        return stats.beta(mean * size, (1 - mean) * size)
    spread = 1 + (sd / mean) ** 2
    return stats.lognorm(math.sqrt(math.log(spread)), scale=mean / math.sqrt(spread))
