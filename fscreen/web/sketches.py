"""Small charts that need no script."""

from collections.abc import Sequence

import numpy as np

_WIDTH, _HEIGHT = 1000, 100  # the viewBox of the `sketch` macro


def sketch_points(values: Sequence[float]) -> str:
    """An SVG polyline's points. A few wild values run off the picture rather than flatten the rest."""
    drawn = np.asarray(values, dtype=float)
    drawn = drawn[np.isfinite(drawn)]
    if len(drawn) < 2:
        return ""
    low, high = np.percentile(drawn, [1, 99])
    margin = (high - low) / 2
    low, high = max(low - margin, drawn.min()), min(high + margin, drawn.max())
    heights = (np.clip(drawn, low, high) - low) / (high - low) if high > low else np.full(len(drawn), 0.5)
    places = np.linspace(0, _WIDTH, len(drawn))
    return " ".join(f"{x:.0f},{y:.0f}" for x, y in zip(places, _HEIGHT * (1 - heights), strict=True))
