"""Cold commands, beside the mere import of NeuroKit2."""

import tempfile
from pathlib import Path

from benchmarks.figures import Figure
from benchmarks.speed.commands import fscreen, python, write_people
from benchmarks.speed.installed import keeping_bytecode
from benchmarks.speed.timing import best_seconds
from screening.protocol import STAGES


def run() -> list[Figure]:
    with keeping_bytecode(), tempfile.TemporaryDirectory() as scratch:
        folder = write_people(Path(scratch, "people"), 1)
        stages = [word for stage in STAGES for word in (f"--{stage}", folder / f"0_{stage}.txt")]
        peer, screen, usage = best_seconds(
            lambda: python("-c", "import neurokit2"),
            lambda: fscreen("screen", *stages, "--pdf", folder / "report.pdf", "--lab", folder / "lab"),
            lambda: fscreen("--help"),
            rounds=7,
        )
    return [
        Figure("`screen` with PDF, seconds", screen, ".2f", beside={"`import neurokit2`": peer}),
        Figure("`screen` with PDF, as a share of that import", screen / peer, ".2f", at_most=0.4),
        Figure("`--help`, as a share of that import", usage / peer, ".3f", at_most=0.1),
    ]
