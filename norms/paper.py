"""The figures of Mashin 2007 (Biofizika 52(2), 344-354) on 239 candidates."""

import math
from typing import Any

from norms.states import Factor

# Table 2, all windows: mean and standard deviation.
MARGINS: dict[str, dict[Factor, tuple[float, float]]] = {
    "supine": {"mean_nn": (849.0, 118.6), "sdnn": (45.56, 16.34), "b1": (0.676, 0.151)},
    "pre": {"mean_nn": (771.4, 109.8), "sdnn": (54.11, 20.69), "b1": (0.812, 0.097)},
    "post": {"mean_nn": (777.5, 114.2), "sdnn": (54.69, 20.09), "b1": (0.821, 0.086)},
}

# Percentiles 10, 50 and 90 of the distributions that `fitted` gives, written out since it needs scipy.
USUAL: dict[str, dict[Factor, tuple[float, float, float]]] = {
    "supine": {"sdnn": (27.5, 42.9, 67.0), "b1": (0.468, 0.69, 0.864), "mean_nn": (704.0, 841.0, 1005.0)},
    "pre": {"sdnn": (31.5, 50.5, 81.1), "b1": (0.679, 0.826, 0.926), "mean_nn": (637.0, 764.0, 916.0)},
    "post": {"sdnn": (32.5, 51.3, 81.0), "b1": (0.704, 0.832, 0.923), "mean_nn": (638.0, 769.0, 928.0)},
}

# Recovered from Tables 1 and 2, for windows of 256.
CUTS: dict[Factor, float] = {"sdnn": 37.6, "b1": 0.71, "mean_nn": 738.0}

# Table 1, all windows: people in FS1 to FS8.
CLASS_COUNTS: dict[str, tuple[int, ...]] = {
    "supine": (90, 3, 51, 11, 25, 23, 5, 31),
    "pre": (24, 3, 105, 58, 30, 8, 1, 10),
    "post": (22, 2, 119, 49, 33, 12, 0, 2),
}

# Table 1, stationary windows only.
STATIONARY_CLASS_COUNTS: dict[str, tuple[int, ...]] = {
    "supine": (91, 3, 49, 11, 25, 22, 5, 33),
    "pre": (24, 3, 105, 59, 29, 8, 1, 10),
    "post": (23, 2, 115, 50, 32, 15, 0, 2),
}

# Table 3: people in FS1 to FS8 by window length, each against the norms of that length.
CLASS_COUNTS_BY_LENGTH: dict[str, dict[int, tuple[int, ...]]] = {
    "supine": {
        128: (86, 3, 56, 13, 26, 20, 3, 32),
        64: (87, 4, 54, 11, 26, 21, 4, 32),
        32: (81, 4, 67, 12, 28, 23, 1, 23),
        16: (75, 3, 82, 15, 26, 20, 2, 16),
    },
    "pre": {
        128: (25, 3, 99, 55, 38, 11, 0, 8),
        64: (25, 3, 95, 59, 37, 12, 0, 8),
        32: (29, 3, 90, 55, 41, 12, 1, 8),
        16: (34, 2, 88, 55, 42, 13, 1, 4),
    },
    "post": {
        128: (19, 3, 114, 52, 34, 14, 0, 3),
        64: (22, 3, 111, 56, 34, 10, 0, 3),
        32: (25, 2, 109, 53, 39, 8, 0, 3),
        16: (22, 3, 106, 45, 45, 12, 1, 5),
    },
}

# Table 4: means over the 136 stages in FS1, by window length.
NORMAL_STATE_MEANS: dict[str, dict[int, float]] = {
    "sdnn": {256: 59.72, 128: 57.27, 64: 53.79, 32: 49.57, 16: 44.94},
    "rmssd": {256: 53.66, 128: 53.60, 64: 53.53, 32: 53.16, 16: 52.37},
    "b1": {256: 0.576, 128: 0.532, 64: 0.465, 32: 0.374, 16: 0.256},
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


def pooled_percentile(factor: Factor, percentile: float) -> float:
    """Of the three stages' fitted distributions, mixed in equal parts."""
    from scipy import optimize

    fits = [fitted(stage, factor) for stage in MARGINS]
    ends = [fit.ppf(percentile / 100) for fit in fits]
    return float(
        optimize.brentq(lambda x: 100 * sum(fit.cdf(x) for fit in fits) / len(fits) - percentile, min(ends), max(ends))
    )
