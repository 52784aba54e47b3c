"""Series to clean."""

import numpy as np

from screening.beats.cleaning import clean_beats
from screening.recording import Intervals
from screening.simulation.intervals import simulate_rr


def sinus(seed=0, *, mean_nn=850, sdnn=40, b1=0.75, seconds=600):
    return simulate_rr(mean_nn=mean_nn, sdnn=sdnn, b1=b1, seconds=seconds, seed=seed)


def clean(rr_ms, **options):
    return clean_beats(Intervals.of(rr_ms), **options)


def replaced(rr_ms, place, taken, values):
    return np.concatenate([rr_ms[:place], values, rr_ms[place + taken :]])


def missed(rr_ms, place, beats=1):
    return replaced(rr_ms, place, beats + 1, [rr_ms[place : place + beats + 1].sum()])


def premature(rr_ms, places, by=0.3):
    series, places = rr_ms.copy(), np.asarray(places)
    series[places + 1] += by * series[places]
    series[places] *= 1 - by
    return series


def fibrillation(count, seed=0, *, mean=700, spread=0.2):
    return np.round(mean * np.exp(np.random.default_rng(seed).normal(0, spread, count)))


def breathing(swing, hz, count=600):
    series, time = [], 0.0
    for _ in range(count):
        series.append(1000 + swing * np.sin(2 * np.pi * hz * time))
        time += series[-1] / 1000
    return np.round(series)


def labelled(beats):
    return {int(place): str(beats.labels[place]) for place in np.flatnonzero(beats.labels != "normal")}
