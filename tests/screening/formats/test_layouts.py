"""Hundreds of generated layouts: none is misread, and nearly all open with no option. LAYOUTS_FROM shifts the seeds."""

import os

import numpy as np
import pytest

from norms.messages import UserError
from screening.formats.series.ambiguity import AmbiguousFile
from tests.screening.formats.layouts import RR, Layout

pytestmark = pytest.mark.slow

FIRST_SEED = int(os.environ.get("LAYOUTS_FROM", "0"))


def outcomes(read, kind, count):
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        ending, content = getattr(Layout(np.random.default_rng(seed)), kind)()
        try:
            yield seed, read(content, name=f"{seed}.{ending}")
        except UserError as error:
            yield seed, error


def is_the_series(recording):
    found = recording.intervals
    if found is None or len(found) != len(RR):
        return False
    return np.allclose(found.rr_ms, RR) and not (found.after_gap.any() or found.rejected.any())


def test_one_series_in_any_layout_is_read_as_it_is_or_asked_about(read):
    found = dict(outcomes(read, "intervals", 400))
    unread = {seed: error.message.key for seed, error in found.items() if isinstance(error, UserError)}
    print(f"{len(found) - len(unread)} of {len(found)} open with no option; not {unread}")
    assert [seed for seed in found.keys() - unread if not is_the_series(found[seed])] == []
    assert len(unread) <= 0.05 * len(found)
    for error in (error for error in found.values() if isinstance(error, AmbiguousFile)):
        assert any(np.allclose(choice.values[:9], RR[:9] / unit) for choice in error.choices for unit in (1, 1000))


@pytest.mark.parametrize(("kind", "count"), [("results", 120), ("settings", 40), ("reactions", 30)])
def test_a_table_that_is_no_recording_is_never_read(read, kind, count):
    assert [seed for seed, found in outcomes(read, kind, count) if not isinstance(found, UserError)] == []


def test_a_signal_with_no_name_is_never_read_as_intervals(read):
    found = dict(outcomes(read, "signal", 80))
    causes = {seed: error.message.key for seed, error in found.items() if isinstance(error, UserError)}
    assert [seed for seed in found.keys() - causes if not found[seed].leads] == []
    assert {seed: cause for seed, cause in causes.items() if cause != "formats.needs_rate"} == {}
