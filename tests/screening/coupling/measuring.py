"""Simulated heart and breath, measured with no automatic correction in between."""

from screening.beats.cleaning import clean_beats
from screening.coupling.analysis import measure_coupling
from screening.coupling.results import CouplingOptions


def as_given(intervals):
    return clean_beats(intervals, automatic=False)


def measure(intervals, respiration, **options):
    return measure_coupling(as_given(intervals), respiration, CouplingOptions(**options))
