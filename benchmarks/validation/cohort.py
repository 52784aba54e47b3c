"""Norms and the study on Fantasia, beside Mashin 2007's tables.

Everyone there lies at rest throughout, so three stretches of a recording stand in for the three stages.
"""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from benchmarks.validation.stretches import fantasia_stretches
from fscreen.lab import Lab
from fscreen.lab.cohorts import Build, CohortSource, Study, build_norms, run_study
from norms import paper
from norms.sets import WINDOW_LENGTHS
from screening.cohort.significance import chi_squared
from screening.cohort.structure import LEAST_LOADING
from screening.protocol import STAGES

_STRETCHES = (1, 3, 5)  # within the first hour, which every recording has
_PAPERS_CHI_SQUARED = {"supine": 0.262, "pre": 0.051, "post": 0.981}  # it prints the second as 0.506
_RATIO_TOLERANCE = 0.05
_PAPERS_LENGTHS = WINDOW_LENGTHS[1:]


def run(data: Path) -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        for person, stretches in fantasia_stretches(data).items():
            for stage, number in zip(STAGES, _STRETCHES, strict=True):
                np.savetxt(Path(scratch, f"{person}_{stage}.txt"), stretches[number], fmt="%.0f")
        lab, source = Lab(Path(scratch, "lab")), CohortSource(Path(scratch))
        # On the built-in norms, so that FS1 means what it means in the paper.
        on_builtin = run_study(lab, source)
        build = build_norms(lab, "fantasia", source, store=False)
    return [*_table_1(), *_norms(build), *_classes(on_builtin), *_table_4(on_builtin)]


def _table_1() -> list[Figure]:
    figures = []
    for stage, printed in _PAPERS_CHI_SQUARED.items():
        test = chi_squared(paper.STATIONARY_CLASS_COUNTS[stage], paper.CLASS_COUNTS[stage])
        name = f"Chi-squared from the paper's Table 1, {stage}"
        value = test.statistic if test else np.nan
        figures.append(Figure(name, value, ".4f", printed - 0.0005, printed + 0.0005, {"paper": printed}))
    return figures


def _norms(build: Build) -> list[Figure]:
    loadings = build.structure.loadings if build.structure else {}
    return [
        Figure("People in the norms", build.norms.origin.people or 0, ".0f", at_least=38),
        Figure("Window lengths in the norms", len(build.norms.windows), ".0f", at_least=len(WINDOW_LENGTHS)),
        Figure("Recordings listed for review", len(build.suspects or ()), ".0f", at_most=6),
        *(
            Figure(f"Loading of {f} on its own factor", loadings.get(f, {}).get(f, 0), ".2f", at_least=LEAST_LOADING)
            for f in build.norms.cut_percentiles
        ),
    ]


def _classes(study: Study) -> list[Figure]:
    steady = list(study.classes_by_stationarity.values())
    same = np.average([paired.same_class for paired in steady], weights=[paired.recordings for paired in steady])
    figures = [Figure("Same class from the stationary windows alone", float(same), ".0%", at_least=0.85)]
    for length in _PAPERS_LENGTHS:
        stages = [by_length[length] for by_length in study.classes_by_length.values()]
        same = np.average([paired.same_class for paired in stages], weights=[paired.recordings for paired in stages])
        figures.append(Figure(f"Same class from windows of {length}", float(same), ".0%"))
    return figures


def _table_4(study: Study) -> list[Figure]:
    figures = []
    for key, means in paper.NORMAL_STATE_MEANS.items():
        for length, paired in study.indices_by_length["FS1"].items():
            found, printed = paired.indices[key], means[length] / means[WINDOW_LENGTHS[0]]
            low, high = (None, None) if key == "b1" else (printed - _RATIO_TOLERANCE, printed + _RATIO_TOLERANCE)
            name = f"FS1: {key} at {length} over that at 256"
            figures.append(Figure(name, found.other.mean / found.base.mean, ".3f", low, high, {"Table 4": printed}))
    return figures
