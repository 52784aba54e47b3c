"""Rebuild the provisional built-in norms from Mashin 2007's tables and RR recordings of healthy men at rest.

python -m tools.builtin_norms FOLDER

FOLDER holds a file of intervals per person, and people.csv with their id, sex, age_from and age_to.
"""

import argparse
import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy import stats

from norms import paper
from norms.percentiles import restore, straighten
from norms.sets import DEFAULT_CUT_PERCENTILE, PERCENTILES, WINDOW_LENGTHS, Group, NormSet, Origin, Scale
from norms.states import FACTORS, STATES, Factor, flags_of
from norms.storage import BUILTIN_FOLDER, BUILTIN_NAME, dump_norms
from screening.assess.measurement import measure, quality_gate
from screening.beats.cleaning import clean_beats
from screening.formats import read_recording
from screening.protocol import STAGE_SECONDS
from screening.support.arrays import Floats
from screening.support.files import write_file

GROUP = Group(sex="m", age_from=18, age_to=45)
_CUT_DECIMALS: dict[Factor, int] = {"sdnn": 1, "b1": 2, "mean_nn": 0}
_EDGE_DECIMALS: dict[Factor, int] = {"sdnn": 1, "b1": 3, "mean_nn": 0}
_LINKED_SHARES = np.linspace(0.05, 0.95, 91)  # further out, a few stretches would decide the link

Stretch = dict[int, dict[Factor, float]]


def recovered_cut(factor: Factor) -> float:
    """The value that splits off the share of people whom the class counts flag; the mean of the three stages."""
    cuts = []
    for stage, counts in paper.CLASS_COUNTS.items():
        flagged = sum(n for state, n in zip(STATES, counts, strict=True) if flags_of(state)[factor]) / sum(counts)
        # Only with a normal mean NN do the three stages agree to within 10 ms.
        fit = stats.norm(*paper.MARGINS[stage][factor]) if factor == "mean_nn" else paper.fitted(stage, factor)
        cuts.append(round(fit.isf(flagged) if factor == "b1" else fit.ppf(flagged), _EDGE_DECIMALS[factor]))
    return round(float(np.mean(cuts)), _CUT_DECIMALS[factor])


def base_edges(factor: Factor) -> Floats:
    """Percentiles of the three stages pooled, moved so that the cut's percentile falls on the recovered cut."""
    pooled = [paper.pooled_percentile(factor, percentile) for percentile in PERCENTILES]
    edges = straighten(factor, np.array(pooled))
    cut = straighten(factor, np.array(recovered_cut(factor)))
    return restore(factor, edges + cut - edges[PERCENTILES.index(DEFAULT_CUT_PERCENTILE)])


def linked_edges(factor: Factor, length: int, stretches: Sequence[Stretch]) -> Floats:
    """Equal percentiles of the stretches at both lengths; beyond the data, the shift at their end carries on."""
    edges = base_edges(factor)
    if factor == "mean_nn":
        return edges
    base, short = (
        np.quantile(straighten(factor, np.array([stretch[n][factor] for stretch in stretches])), _LINKED_SHARES)
        for n in (WINDOW_LENGTHS[0], length)
    )
    straight = straighten(factor, edges)
    return restore(factor, straight + np.interp(straight, base, short - base))


def measured_stretches(path: Path) -> Iterator[Stretch]:
    """The factors of each whole 10 minutes that passes the quality gate at every length."""
    intervals = read_recording(path).intervals
    if intervals is None:
        raise SystemExit(f"{path} holds no intervals")
    for end in range(STAGE_SECONDS, int(intervals.end_s[-1]) + 1, STAGE_SECONDS):
        beats = clean_beats(intervals.between(end - STAGE_SECONDS, end))
        stretch = {
            length: factors
            for length in WINDOW_LENGTHS
            if (measured := measure(beats, length))
            and quality_gate(beats, length, measured) is None
            and (factors := measured.factors())
        }
        if len(stretch) == len(WINDOW_LENGTHS):
            yield stretch


def files_of_the_group(folder: Path) -> list[Path]:
    with (folder / "people.csv").open(encoding="utf-8", newline="") as file:
        people = list(csv.DictReader(file))
    return [
        folder / f"{person['id']}.txt"
        for person in people
        if person["sex"] == GROUP.sex and all(GROUP.fits_age(int(person[age])) for age in ("age_from", "age_to"))
    ]


def build(paths: Sequence[Path]) -> NormSet:
    stretches = [stretch for path in paths for stretch in measured_stretches(path)]
    description = (
        "Reconstructed from Tables 1 and 2 of Mashin 2007 (239 men); not the original table of 848 men. "
        f"Shorter windows are linked on {len(stretches)} ten-minute stretches from {len(paths)} healthy men at rest."
    )
    return NormSet(
        format_version=1,
        name=BUILTIN_NAME,
        provisional=True,
        group=GROUP,
        origin=Origin(kind="reconstruction", description=description),
        cut_percentiles=dict.fromkeys(FACTORS, DEFAULT_CUT_PERCENTILE),
        windows={
            length: {factor: _scale(factor, linked_edges(factor, length, stretches)) for factor in FACTORS}
            for length in WINDOW_LENGTHS
        },
    )


def _scale(factor: Factor, edges: Floats) -> Scale:
    rounded = tuple(np.round(edges, _EDGE_DECIMALS[factor]).tolist())
    return Scale(edges=rounded, cut=rounded[PERCENTILES.index(DEFAULT_CUT_PERCENTILE)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, default=BUILTIN_FOLDER / f"{BUILTIN_NAME}.json")
    given = parser.parse_args()
    if not (files := files_of_the_group(given.folder)):
        parser.error(f"{given.folder / 'people.csv'} lists nobody of the norm group")
    write_file(given.out, dump_norms(build(files)))
