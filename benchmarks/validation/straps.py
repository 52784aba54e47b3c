"""Real intervals sent by simulated chest straps over slow Bluetooth links, with and without lost packets."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from benchmarks.validation.stretches import assess, healthy_stretches
from norms.storage import builtin_norms
from screening.assess.stage import assess_stage
from screening.recording import Recording, Source
from screening.support.arrays import Floats
from screening.visit import Settings
from tests.screening.sensors.links import chained, over_a_link
from tests.screening.sensors.rig import false_joins

_RUNS = 30  # of each kind of strap, on connection intervals spread evenly over 30-1000 ms
_SIGNAL_CHECK_S = 12
_LOST_EVERY = 70  # packets with beats
# With the share of the same losses that commit 4b865fe finds.
_STRAPS = {
    "timer": ("once a second", 0.840),
    "fast timer": ("twice a second", 0.469),
    "timer without empty packets": ("once a second, never empty", 0.798),
    "each beat": ("on each beat", 0.663),
}


def run(data: Path) -> list[Figure]:
    same, false_gaps, hours, found = [], 0, 0.0, []
    for style, (name, before) in _STRAPS.items():
        lost = unseen = 0
        for rr_ms, sent in _links(data, style):
            received = chained(sent)
            recording = Recording(Source(file="strap", format="rr"), received)
            same.append(assess_stage(recording, builtin_norms(), Settings()).state == assess(rr_ms).state)
            false_gaps += int(received.after_gap[received.end_s > _SIGNAL_CHECK_S].sum())
            hours += rr_ms.sum() / 3.6e6
            dropped = set([place for place, (_, held) in enumerate(sent) if held][40:-20:_LOST_EVERY])
            lost += len(dropped)
            unseen += false_joins(chained([one for place, one in enumerate(sent) if place not in dropped]), rr_ms)
        title = f"Lost packets that became gaps, sending {name}, of {lost}"
        found.append(Figure(title, 1 - unseen / lost, ".1%", at_least=0.93, beside={"first release": before}))
    return [
        Figure(f"The class of the file, in {len(same)} stages", float(np.mean(same)), ".1%", at_least=0.99),
        Figure(f"False gaps an hour, in {hours:.0f} hours", false_gaps / hours, ".2f", at_most=1),
        *found,
    ]


def _links(data: Path, style: str) -> Iterator[tuple[Floats, list[tuple[float, list[float]]]]]:
    first = _RUNS * list(_STRAPS).index(style)
    people = list(healthy_stretches(data, "other").values())[first : first + _RUNS]
    for seed, (own, interval_s) in enumerate(zip(people, np.linspace(0.03, 1, _RUNS), strict=True), first):
        rr_ms = own[0] + 1e-6 * np.arange(len(own[0]))  # so that each interval can be told from its equals
        yield rr_ms, over_a_link(rr_ms, style, interval_s, seed)
