"""The papers' group figures, as (mean, SD). All come from Fantasia: supine, aged 21-34 and 68-85."""

from typing import NamedTuple


class Reference(NamedTuple):
    young: tuple[float, float]
    old: tuple[float, float]


# Bakhilin 2022, Tables 1-3, from selected ten-minute stretches.
RR_AMPLITUDES = {
    "vlf_ms": Reference((39.5, 15.7), (24.3, 5.1)),
    "lf_ms": Reference((32.5, 11.6), (13.8, 4.7)),
    "hf_ms": Reference((30.6, 15.5), (11.0, 5.5)),
    "vhf_ms": Reference((9.8, 5.5), (4.1, 1.9)),
    "breathing_ms": Reference((25.2, 12.5), (8.1, 4.6)),
}
DIFFERENCE_AMPLITUDES = {
    "vlf_ms": Reference((4.0, 2.0), (2.6, 0.9)),
    "lf_ms": Reference((17.7, 7.6), (6.5, 2.7)),
    "hf_ms": Reference((43.1, 23.0), (15.8, 7.9)),
    "vhf_ms": Reference((18.8, 10.5), (7.9, 3.5)),
    "breathing_ms": Reference((37.9, 20.2), (12.4, 6.5)),
    "total_ms": Reference((51.4, 24.4), (19.5, 7.9)),
}
HF_EXCESS_PERCENT = Reference((16, 9), (29, 10))
RMSSD_EXCESS_PERCENT = Reference((51, 5), (61, 9))

# Bakhilin 2012, from one-hour records and, for VLF, selected twenty-minute stretches.
HF_R = Reference((-0.54, 0.07), (-0.36, 0.11))
VLF_R = Reference((-0.43, 0.15), (-0.44, 0.14))
PHASE_LAG_RAD = Reference((0.54, 0.30), (0.91, 0.31))
PHASE_LAG_P_WAVE_RAD = Reference((0.89, 0.30), (1.25, 0.31))
