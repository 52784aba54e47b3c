"""Every index of Mashin 2007, for all windows at once."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from screening.hrv.spectrum import band_powers, frequencies_hz
from screening.support.arrays import Floats

Family = Literal["time", "geometric", "spectral"]


class Index(NamedTuple):
    family: Family  # the report has a table for each
    unit: Literal["ms", "ms2", "percent"] | None  # a key of norms/wording/terms.toml
    decimals: int  # worth showing


_OF_THE_PAPER = {
    "mean_nn": Index("time", "ms", 0),
    "sdnn": Index("time", "ms", 1),
    "b1": Index("time", None, 2),
    "cv": Index("time", "percent", 1),
    "rmssd": Index("time", "ms", 1),
    "pnn50": Index("time", "percent", 1),
    "mxdmn": Index("geometric", "ms", 0),
    "mo": Index("geometric", "ms", 0),
    "amo": Index("geometric", "percent", 1),
    "si": Index("geometric", None, 0),
    "nd": Index("geometric", None, 0),
    "nrib": Index("geometric", None, 0),
    "vlf": Index("spectral", "ms2", 0),
    "lf": Index("spectral", "ms2", 0),
    "hf": Index("spectral", "ms2", 0),
    "tp": Index("spectral", "ms2", 0),
    "hf_tp": Index("spectral", None, 2),
    "hf_n": Index("spectral", None, 2),
    "lf_hf": Index("spectral", None, 2),
}
# A new index goes last here, is computed in `window_indices`, and is named in norms/wording/terms.toml.
_ADDED: dict[str, Index] = {}

INDEX_TABLE = _OF_THE_PAPER | _ADDED
INDICES = tuple(INDEX_TABLE)
PAPER_INDICES = tuple(_OF_THE_PAPER)  # the factor structure is checked on these, and their columns never move
HISTOGRAM_BIN_MS = 50
GRAPH_CELL_MS = 10
_MOST_BINS = 1000  # so that a triple of them fits 32 bits, which sort twice as fast as 64
_ROUNDING_NOISE = 1e-9  # all that detrending leaves of a constant series


def window_indices(windows: Floats, power: Floats) -> dict[str, Floats]:
    """Indices of detrended, cloned windows and their periodograms. A ratio with nothing to divide by is NaN."""
    ends = windows.min(axis=1), windows.max(axis=1)
    found = factors(windows) | _differences(windows) | _histogram(windows, *ends) | _graph(windows, *ends)
    found |= band_powers(power, frequencies_hz(windows.shape[1], found["mean_nn"]))
    lf, hf = found["lf"], found["hf"]
    total = found["vlf"] + lf + hf
    found |= {"tp": total, "hf_tp": _ratio(hf, total), "hf_n": _ratio(hf, hf + lf), "lf_hf": _ratio(lf, hf)}
    found["cv"] = 100 * found["sdnn"] / found["mean_nn"]
    if unmatched := found.keys() ^ INDEX_TABLE.keys():
        raise LookupError(f"{sorted(unmatched)} must be both computed in window_indices and listed in INDEX_TABLE")
    return {key: found[key] for key in INDICES}


def indices_of(family: Family) -> tuple[str, ...]:
    return tuple(key for key, index in INDEX_TABLE.items() if index.family == family)


def factors(windows: Floats) -> dict[str, Floats]:
    """Mean NN, SDNN and b1, the least-squares slope of each interval on the one before it."""
    mean = windows.mean(axis=1)
    centred = windows - mean[:, None]
    # All but the last value sum to minus the last, and likewise for the first, so no second centring is needed.
    first, last, pairs = centred[:, 0], centred[:, -1], windows.shape[1] - 1
    squares = _dot(centred, centred)
    covariance = _dot(centred[:, :-1], centred[:, 1:]) - first * last / pairs
    return {
        "mean_nn": mean,
        "sdnn": np.sqrt(squares / pairs),
        "b1": _ratio(covariance, squares - last**2 * (1 + 1 / pairs)),
    }


def _differences(windows: Floats) -> dict[str, Floats]:
    steps = windows[:, 1:] - windows[:, :-1]
    return {
        "rmssd": np.sqrt(_dot(steps, steps) / steps.shape[1]),
        "pnn50": 100 * ((np.abs(steps, out=steps) > 50).sum(axis=1, dtype=np.int16) / steps.shape[1]),
    }


def _histogram(windows: Floats, lowest: Floats, highest: Floats) -> dict[str, Floats]:
    """Baevsky's indices."""
    lower_edges, bins = _numbered(windows, HISTOGRAM_BIN_MS, lowest, highest)
    in_all_rows = bins + len(lower_edges) * np.arange(len(windows))[:, None]
    counts = np.bincount(in_all_rows.ravel(), minlength=len(windows) * len(lower_edges)).reshape(len(windows), -1)
    mo = lower_edges[counts.argmax(axis=1)] + HISTOGRAM_BIN_MS / 2  # the lowest bin wins a tie
    amo = 100 * counts.max(axis=1) / windows.shape[1]
    mxdmn = highest - lowest
    return {"mo": mo, "amo": amo, "mxdmn": mxdmn, "si": _ratio(amo, 2 * (mo / 1000) * (mxdmn / 1000))}


def _graph(windows: Floats, lowest: Floats, highest: Floats) -> dict[str, Floats]:
    """The rhythm graph's nodes are distinct pairs of successive cells, and its edges distinct triples."""
    lower_edges, cells = _numbered(windows, GRAPH_CELL_MS, lowest, highest)
    base = len(lower_edges)
    pairs = cells[:, :-1] * base + cells[:, 1:]
    return {"nd": _distinct(pairs), "nrib": _distinct(pairs[:, :-1] * base + cells[:, 2:])}


def _numbered(
    windows: Floats, width_ms: int, lowest: Floats, highest: Floats
) -> tuple[Floats, NDArray[np.signedinteger[Any]]]:
    """The bins' lower edges, and each value's bin. Over a wild range, only the bins that hold a value are numbered."""
    bins = windows / width_ms
    np.floor(bins, out=bins)
    first, last = np.floor(lowest.min() / width_ms), np.floor(highest.max() / width_ms)
    if last - first < _MOST_BINS:
        return width_ms * np.arange(first, last + 1), np.subtract(bins, first, out=bins).astype(np.int32)
    used, numbers = np.unique(bins, return_inverse=True)
    return width_ms * used, numbers.reshape(bins.shape)


def _distinct(codes: NDArray[np.signedinteger[Any]]) -> Floats:
    ordered = np.sort(codes, axis=1)
    count: Floats = 1.0 + (ordered[:, 1:] != ordered[:, :-1]).sum(axis=1, dtype=np.int16)
    return count


def _dot(left: Floats, right: Floats) -> Floats:
    product: Floats = np.einsum("ij,ij->i", left, right)
    return product


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.full(len(above), np.nan), where=below > _ROUNDING_NOISE)
