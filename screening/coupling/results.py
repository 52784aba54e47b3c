"""What the coupling methods find. A lag or a phase is positive when the breath comes after the heart."""

from pydantic import Field

from norms.messages import Message, UsageError
from norms.model import Model

LONGEST_PR_MS = 500


class CouplingOptions(Model):
    """The respiration is taken to rise on breathing in; `flip_respiration` is for a sensor that falls."""

    flip_respiration: bool = False
    pr_ms: float | None = None  # from the start of the P wave to the R peak

    def model_post_init(self, _context: object, /) -> None:
        if self.pr_ms is not None and not 0 <= self.pr_ms <= LONGEST_PR_MS:
            raise UsageError("coupling.bad_pr", value=self.pr_ms, longest=LONGEST_PR_MS)


class Breathing(Model):
    """The peak of the respiration's own spectrum, and the band around it."""

    rate_hz: float
    rate_per_min: float
    band_low_hz: float
    band_high_hz: float
    usable_s: float


class Coefficient(Model):
    """A method's outcome. Unrelated signals exceed `chance_level`, in absolute value, one time in twenty."""

    reason: Message | None = None
    chance_level: float | None = None
    above_chance: bool | None = None


class Rsa(Coefficient):
    """Bakhilin 2022. `estimate_ms` is K · RMSSD, the breath-linked part of the beat-to-beat change."""

    k: float | None = None  # absolute
    k_signed: float | None = None
    k_error: float | None = None
    lag_beats: int | None = None
    differences: int | None = None  # how many went into K
    rmssd_ms: float | None = None
    estimate_ms: float | None = None
    estimate_error_ms: float | None = None


class BandAmplitudes(Model):
    """Roots of band powers. The squares of all but `breathing_ms` add up to the square of `total_ms`."""

    ulf_ms: float
    vlf_ms: float
    lf_ms: float
    hf_ms: float
    vhf_ms: float
    total_ms: float
    breathing_ms: float | None  # None when the breath is too quick for the beats to follow


class Amplitudes(Model):
    """Bakhilin 2022, Tables 1-3."""

    reason: Message | None = None
    rr: BandAmplitudes | None = None
    differences: BandAmplitudes | None = None
    hf_complete: bool | None = None  # false when the heart is too slow to show 0.4 Hz
    hf_excess_percent: float | None = None  # 100 · (HF − breathing) / HF
    rmssd_excess_percent: float | None = None  # 100 · (RMSSD − breathing) / RMSSD


class CrossCorrelation(Coefficient):
    """Bakhilin 2012: the extreme of the function, with its sign."""

    r: float | None = None
    lag_beats: int | None = None
    lag_s: float | None = None


class CrossSpectrum(Model):
    """Bakhilin 2012: heart rate against respiration, around the breathing peak."""

    reason: Message | None = None
    peak_hz: float | None = None
    peak_bpm_per_hz: float | None = None  # with the respiration in units of its own SD
    phase_lag_rad: float | None = None  # with the breath read at the R peak that opens each interval
    phase_lag_s: float | None = None
    phase_lag_p_wave_rad: float | None = None
    phase_lag_mid_interval_rad: float | None = None  # as if read in the middle of the interval


class Synchrony(Coefficient):
    """Kovaleva and Anisimov 2024."""

    r_xy: float | None = None
    lag_s: float | None = None
    r_xy_without_drift: float | None = None  # with the respiration's wandering baseline taken out
    chance_level_without_drift: float | None = None
    window_median_r_xy: float | None = None
    resonance_peak_ms2_per_hz: float | None = None  # of the RR spectrum, at 0.1 Hz
    rr_peak_hz: float | None = None  # where the RR spectrum is highest above VLF


class Curve(Model):
    """None breaks the line."""

    x: list[float]
    y: list[float | None]


class Curves(Model):
    """For drawing. Their size does not grow with the recording."""

    heart_excerpt: Curve | None = None  # s from the excerpt's start; in SDs
    breath_excerpt: Curve | None = None
    breath_spectrum: Curve | None = None  # Hz; share of the peak
    rr_spectrum: Curve | None = None  # Hz; ms²/Hz
    rsa_correlation: Curve | None = None  # beats
    hf_correlation: Curve | None = None  # beats
    vlf_correlation: Curve | None = None  # s
    cross_amplitude: Curve | None = None  # Hz; bpm/Hz
    cross_phase: Curve | None = None  # Hz; rad
    sliding_r_xy: Curve | None = None  # the window's middle, in s from the start of the stage


class Coupling(Model):
    """With a `reason`, no method gave a number. A method that fails alone carries a reason of its own."""

    reason: Message | None = None
    options: CouplingOptions = Field(default_factory=CouplingOptions)
    breathing: Breathing | None = None
    rsa: Rsa = Field(default_factory=Rsa)
    amplitudes: Amplitudes = Field(default_factory=Amplitudes)
    hf: CrossCorrelation = Field(default_factory=CrossCorrelation)
    vlf: CrossCorrelation = Field(default_factory=CrossCorrelation)
    cross_spectrum: CrossSpectrum = Field(default_factory=CrossSpectrum)
    synchrony: Synchrony = Field(default_factory=Synchrony)
    warnings: list[Message] = Field(default_factory=list)
    curves: Curves = Field(default_factory=Curves)
