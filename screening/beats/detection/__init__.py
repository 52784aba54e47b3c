"""Finding the beats in an ECG or a pulse wave. Importing this package imports scipy.

docs/detection.md lists the papers that the modules cite.
"""

from screening.beats.detection.beats import Beats
from screening.beats.detection.inspection import inspect_beats
from screening.beats.detection.piecewise_search import detect_beats

__all__ = ["Beats", "detect_beats", "inspect_beats"]
