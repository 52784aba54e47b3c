"""Cross-correlation of series with holes, and the level that its extreme reaches by chance."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from screening.coupling.series import Unmeasurable
from screening.support.arrays import Floats, Integers

FEWEST_PAIRS = 20
_SURROGATES = 199  # the tenth largest of them is exceeded one time in twenty
_CHANCE_RANK = 10
_SEED = 0
_BLOCK = 4096  # samples; longer series are taken block by block, in bounded memory
_BAND_HZ = 0.015
_FEWEST_BINS_IN_A_BAND = 5
_LEAST_VARIANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Correlation:
    """`values[i]` pairs the heart now with the breath `lags[i]` steps later."""

    lags: Integers
    values: Floats
    peak: float
    peak_lag: int


@dataclass(frozen=True, eq=False)
class Pair:
    """Two series on one grid, and how their extreme is sought: within `reach` steps, and of either sign or not.

    The usual normalized cross-correlation, which the `tapered` form is, falls as the overlap shrinks and so favours
    the nearest of two like peaks. The other form is Pearson's coefficient of the overlap.
    """

    heart: Floats
    breath: Floats
    reach: int
    either_sign: bool = True
    tapered: bool = True

    def correlate(self) -> Correlation:
        if (count := int(np.isfinite(self.heart + self.breath).sum())) < FEWEST_PAIRS:
            raise Unmeasurable("coupling.few_beats", count=count, least=FEWEST_PAIRS)
        if min(np.nanvar(self.heart), np.nanvar(self.breath)) < _LEAST_VARIANCE:
            raise Unmeasurable("coupling.no_variation")
        values = self._coefficients(None)[0]
        best = int(np.argmax(self._height(values)))
        return Correlation(self._lags, values, float(values[best]), int(self._lags[best]))

    def chance_level(self, step_s: float) -> float:
        """The 95th percentile of the same extreme over surrogates of the heart's series."""
        return float(np.sort(self._height(self._coefficients(step_s)).max(axis=1))[-_CHANCE_RANK])

    @property
    def _lags(self) -> Integers:
        return np.arange(-self.reach, self.reach + 1)

    def _height(self, values: Floats) -> Floats:
        return np.abs(values) if self.either_sign else values

    def _coefficients(self, surrogate_step_s: float | None) -> Floats:
        """A column per lag; a row for the heart itself or, given the grid's step, for each surrogate."""
        random = np.random.default_rng(_SEED)
        heart = self.heart - np.nanmean(self.heart)
        breath = np.pad(self.breath - np.nanmean(self.breath), self.reach, constant_values=np.nan)
        shifted = sliding_window_view(breath, len(self._lags))
        sums = np.zeros((6, _SURROGATES if surrogate_step_s else 1, len(self._lags)))
        for block in np.array_split(np.arange(len(heart)), -(-len(heart) // _BLOCK)):
            known = np.isfinite(heart[block])
            filled = np.nan_to_num(heart[block])
            rows = _surrogates(filled, surrogate_step_s, random) if surrogate_step_s else filled[None]
            sums += _sums(rows[:, known], shifted[block[known]])
        count, x, y, xx, yy, xy = sums
        spread = np.sqrt(np.maximum(count * xx - x**2, 0) * np.maximum(count * yy - y**2, 0))
        enough = (spread > 0) & (count >= count.max() / 4)
        values = np.divide(count * xy - x * y, spread, out=np.zeros_like(spread), where=enough).clip(-1, 1)
        return np.asarray(values * (1 - np.abs(self._lags) / len(heart)) if self.tapered else values)


def _sums(rows: Floats, shifted: Floats) -> Floats:
    """What Pearson's formula needs, over the pairs in which the breath is known too."""
    known, breath = np.isfinite(shifted).astype(np.float64), np.nan_to_num(shifted)
    count, y, yy = known.sum(axis=0), breath.sum(axis=0), (breath**2).sum(axis=0)
    return np.array(np.broadcast_arrays(count, rows @ known, y, rows**2 @ known, yy, rows @ breath))


def _surrogates(series: Floats, step_s: float, random: np.random.Generator) -> Floats:
    """Noise with the same power as the series in each narrow band.

    Keeping every Fourier amplitude would keep a line at the breathing rate too, and with even breathing a surrogate
    would then correlate as well as the heart itself does, however close the coupling.
    """
    power = np.abs(np.fft.rfft(series)) ** 2
    width = max(_FEWEST_BINS_IN_A_BAND, round(_BAND_HZ * step_s * len(series)))
    firsts = np.arange(0, max(len(power) - width, 0) + 1, width)
    noise = random.standard_normal((_SURROGATES, len(power), 2)).view(np.complex128)[..., 0]
    gains = np.sqrt(np.add.reduceat(power, firsts) / np.add.reduceat(np.abs(noise) ** 2, firsts, axis=1))
    shaped = noise * np.repeat(gains, np.diff(firsts, append=len(power)), axis=1)
    return np.asarray(np.fft.irfft(shaped, len(series)), dtype=np.float64)
