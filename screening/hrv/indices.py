"""Every index of Mashin 2007, for all windows at once."""

import numpy as np
from numpy.typing import NDArray

from screening.hrv.spectrum import band_powers, frequencies_hz
from screening.support.arrays import Floats

INDICES = (
    *("mean_nn", "sdnn", "b1", "cv", "rmssd", "pnn50", "mxdmn", "mo", "amo", "si", "nd", "nrib"),
    *("vlf", "lf", "hf", "tp", "hf_tp", "hf_n", "lf_hf"),
)
HISTOGRAM_BIN_MS = 50
GRAPH_CELL_MS = 10
_ROUNDING_NOISE = 1e-9  # all that detrending leaves of a constant series


def window_indices(windows: Floats, power: Floats) -> dict[str, Floats]:
    """Indices of detrended, cloned windows and their periodograms. A ratio with nothing to divide by is NaN."""
    found = factors(windows) | _differences(windows) | _histogram(windows) | _graph(windows)
    found |= band_powers(power, frequencies_hz(windows.shape[1], found["mean_nn"]))
    lf, hf = found["lf"], found["hf"]
    total = found["vlf"] + lf + hf
    found |= {"tp": total, "hf_tp": _ratio(hf, total), "hf_n": _ratio(hf, hf + lf), "lf_hf": _ratio(lf, hf)}
    found["cv"] = 100 * found["sdnn"] / found["mean_nn"]
    return {key: found[key] for key in INDICES}


def factors(windows: Floats) -> dict[str, Floats]:
    """Mean NN, SDNN and b1, the least-squares slope of each interval on the one before it."""
    mean = windows.mean(axis=1)
    centred = windows - mean[:, None]
    earlier = centred[:, :-1] - centred[:, :-1].mean(axis=1, keepdims=True)
    return {
        "mean_nn": mean,
        "sdnn": np.sqrt(_dot(centred, centred) / (windows.shape[1] - 1)),
        "b1": _ratio(_dot(earlier, centred[:, 1:]), _dot(earlier, earlier)),
    }


def _differences(windows: Floats) -> dict[str, Floats]:
    steps = np.diff(windows, axis=1)
    return {
        "rmssd": np.sqrt(_dot(steps, steps) / steps.shape[1]),
        "pnn50": 100 * np.mean(np.abs(steps) > 50, axis=1),
    }


def _histogram(windows: Floats) -> dict[str, Floats]:
    """Baevsky's indices. Sorted bins turn counting into run lengths, whatever the range of the values."""
    ordered = np.sort(windows, axis=1)
    bins = np.floor(ordered / HISTOGRAM_BIN_MS)
    place = np.arange(windows.shape[1])
    run_start = np.maximum.accumulate(np.where(np.diff(bins, axis=1, prepend=-np.inf) > 0, place, 0), axis=1)
    run_length = place - run_start + 1
    fullest = np.arange(len(windows)), run_length.argmax(axis=1)  # the lowest bin wins a tie
    mo = (bins[fullest] + 0.5) * HISTOGRAM_BIN_MS
    amo = 100 * run_length[fullest] / windows.shape[1]
    mxdmn = ordered[:, -1] - ordered[:, 0]
    return {"mo": mo, "amo": amo, "mxdmn": mxdmn, "si": _ratio(amo, 2 * (mo / 1000) * (mxdmn / 1000))}


def _graph(windows: Floats) -> dict[str, Floats]:
    """The rhythm graph's nodes are distinct pairs of successive cells, and its edges distinct triples."""
    cells = np.floor(windows / GRAPH_CELL_MS).astype(np.int64)
    cells -= cells.min(axis=1, keepdims=True)
    base = cells.max() + 1
    pairs = cells[:, :-1] * base + cells[:, 1:]
    return {"nd": _distinct(pairs), "nrib": _distinct(pairs[:, :-1] * base + cells[:, 2:])}


def _distinct(codes: NDArray[np.int64]) -> Floats:
    count: Floats = 1.0 + np.count_nonzero(np.diff(np.sort(codes, axis=1), axis=1), axis=1)
    return count


def _dot(left: Floats, right: Floats) -> Floats:
    product: Floats = np.einsum("ij,ij->i", left, right)
    return product


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.full(len(above), np.nan), where=below > _ROUNDING_NOISE)
