"""Band edges and cuts estimated from a sample, and how sure they are."""

from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from norms.sets import PERCENTILES, Scale
from norms.states import Factor

Values = NDArray[np.float64]

RESAMPLES = 1000
DECIMALS: dict[Factor, int] = {"sdnn": 2, "b1": 4, "mean_nn": 1}
_RESAMPLES_AT_ONCE = 50
_BOOTSTRAP_SEED = 848
_INTERVAL = (2.5, 97.5)
_RISK_OF_NOBODY_BEYOND = 0.05
_LARGEST_B1 = 0.9999  # a slope, unlike a correlation, can pass 1
_SCORES = np.array([NormalDist().inv_cdf(percentile / 100) for percentile in PERCENTILES])
_MIDDLE = len(PERCENTILES) // 2


def straighten(factor: Factor, values: Values) -> Values:
    """To a scale on which the factor is close to normal: Fisher's z for b1, the logarithm for the others."""
    return np.arctanh(np.clip(values, -_LARGEST_B1, _LARGEST_B1)) if factor == "b1" else np.log(values)


def restore(factor: Factor, values: Values) -> Values:
    return np.tanh(values) if factor == "b1" else np.exp(values)


def is_unsure(percentile: float, people: int) -> bool:
    """Whether so few people may well hold nobody beyond the percentile. One person's stages are no extra people."""
    return (max(percentile, 100 - percentile) / 100) ** people > _RISK_OF_NOBODY_BEYOND


def has_spread(factor: Factor, values: Values) -> bool:
    """Whether the middle band has any width."""
    low, high = np.nanpercentile(values, PERCENTILES[_MIDDLE - 1 : _MIDDLE + 1])
    return bool(high - low > 2 * 10.0 ** -DECIMALS[factor])


def estimate_scale(factor: Factor, values: Values, cut_percentile: float) -> Scale:
    """`values` has a row per person and a column per stage, NaN where a stage is missing. No row is all NaN."""
    pooled = values[np.isfinite(values)]
    edges = _edges(factor, pooled)
    below = max(edge for edge, p in zip(edges, PERCENTILES, strict=True) if p <= cut_percentile)
    above = min(edge for edge, p in zip(edges, PERCENTILES, strict=True) if p >= cut_percentile)
    cut = min(max(round(float(np.percentile(pooled, cut_percentile)), DECIMALS[factor]), below), above)
    low, high = np.round(bootstrap_interval(values, cut_percentile), DECIMALS[factor]).tolist()
    return Scale(
        edges=edges,
        cut=cut,
        cut_interval=(min(low, cut), max(high, cut)),
        unsure_percentiles=tuple(p for p in PERCENTILES if is_unsure(p, len(values))),
    )


def bootstrap_interval(values: Values, percentile: float) -> Values:
    """The 95 % interval of a pooled percentile. People are drawn whole, since their stages resemble one another."""
    known = np.isfinite(values)
    order = np.argsort(values[known])
    ordered, owners = values[known][order], np.nonzero(known)[0][order]
    places = []
    for times_drawn in np.split(_times_drawn(len(values)), RESAMPLES // _RESAMPLES_AT_ONCE):
        up_to = np.cumsum(times_drawn.take(owners, axis=1), axis=1, dtype=np.int32)
        places.append((up_to < up_to[:, -1:] * percentile / 100).sum(axis=1))
    interval: Values = np.percentile(ordered[np.concatenate(places)], _INTERVAL)
    return interval


@lru_cache(maxsize=1)
def _times_drawn(people: int) -> NDArray[np.uint8]:
    """Resamples by people. Every factor and window length takes the same draws."""
    random = np.random.default_rng(_BOOTSTRAP_SEED)
    draws = (np.bincount(random.integers(people, size=people), minlength=people) for _ in range(RESAMPLES))
    return np.array([counts.astype(np.uint8) for counts in draws])


def _edges(factor: Factor, pooled: Values) -> tuple[float, ...]:
    """The sample's own percentiles; those that lie beyond its last value continue the tail as a normal one."""
    edges = np.percentile(pooled, PERCENTILES)
    median = straighten(factor, np.median(pooled, keepdims=True))[0]
    step = 10.0 ** -DECIMALS[factor]
    for outwards, places in ((-1, range(_MIDDLE - 2, -1, -1)), (1, range(_MIDDLE + 1, len(edges)))):
        for place in places:
            inner = place - outwards
            if len(pooled) * min(PERCENTILES[place], 100 - PERCENTILES[place]) < 100:
                spread = (straighten(factor, edges[[inner]]) - median) / _SCORES[inner]
                edges[place] = restore(factor, median + spread * _SCORES[place])[0]
            # Tied values would give equal edges.
            if outwards * (edges[place] - edges[inner]) < 2 * step:
                edges[place] = edges[inner] + 2 * outwards * step
    return tuple(np.round(edges, DECIMALS[factor]).tolist())
