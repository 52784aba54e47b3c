"""A simulated cohort whose stages have the means and standard deviations of Mashin 2007's Table 2."""

from pathlib import Path

import numpy as np

from norms import paper
from norms.states import FACTORS
from screening.protocol import STAGE_SECONDS, STAGES
from screening.simulation.intervals import simulate_rr
from screening.support.arrays import Floats
from screening.support.files import write_file

# The paper gives no correlations, so these are assumed: between SDNN, b1 and mean NN, and between a person's stages.
_BETWEEN_FACTORS = np.array([[1, -0.15, 0.5], [-0.15, 1, -0.45], [0.5, -0.45, 1]])
_BETWEEN_STAGES = 0.7
_WITHIN_SLICE = (0.1, 0.9)  # the outermost slices reach to infinity
_LARGEST_B1 = 0.98  # the simulator reaches no further


def simulate_factors(people: int, *, seed: int = 0) -> Floats:
    """People by STAGES by FACTORS. A Gaussian copula gives their order, and each takes their own slice of a margin.

    So the cohort itself has the paper's margins, which independent draws would miss by their sampling error.
    """
    from scipy import stats

    between_stages = _BETWEEN_STAGES + (1 - _BETWEEN_STAGES) * np.eye(len(STAGES))
    mixing = np.linalg.cholesky(np.kron(between_stages, _BETWEEN_FACTORS))
    random = np.random.default_rng(seed)
    ranks = stats.rankdata(mixing @ random.standard_normal((len(mixing), people)), axis=1)
    shares = (ranks - random.uniform(*_WITHIN_SLICE, ranks.shape)) / people
    margins = [paper.fitted(stage, factor) for stage in STAGES for factor in FACTORS]
    values = np.column_stack([margin.ppf(share) for margin, share in zip(margins, shares, strict=True)])
    values = values.reshape(people, len(STAGES), len(FACTORS))
    b1 = FACTORS.index("b1")
    values[:, :, b1] = np.minimum(values[:, :, b1], _LARGEST_B1)
    return values


def write_simulated_cohort(folder: Path, people: int, *, seed: int = 0, seconds: float = STAGE_SECONDS) -> None:
    """Three RR files a person, each marked as simulated, and named so that the folder pairs them."""
    seeds = np.random.default_rng(seed).integers(2**62, size=(people, len(STAGES))).tolist()
    for number, (person, own_seeds) in enumerate(zip(simulate_factors(people, seed=seed), seeds, strict=True), 1):
        for stage, (sdnn, b1, mean_nn), own_seed in zip(STAGES, person.tolist(), own_seeds, strict=True):
            rr_ms = simulate_rr(mean_nn=mean_nn, sdnn=sdnn, b1=b1, seconds=seconds, seed=own_seed)
            lines = ["# Simulated by fscreen: RR intervals in ms", *map(str, rr_ms.astype(int).tolist()), ""]
            write_file(folder / f"sim{number:04d}_{stage}.txt", "\n".join(lines).encode())
