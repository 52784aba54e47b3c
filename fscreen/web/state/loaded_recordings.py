"""The last few recordings stay in memory, so that a click does not read a file and find its beats again."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from fscreen.lab import Lab
from norms.messages import UserError
from screening.assess.loading import Loaded, load_stages
from screening.assess.preview import recording_or_problem
from screening.protocol import PARTS, Part, Stage
from screening.recording import Reading, Recording
from screening.results import Screening


def uploaded_recording(path: Path, reading: Reading, stage: Stage | None) -> Recording | UserError:
    """Signals are the same for every stage; a table of intervals may have a column for each."""
    stamp = tuple(sorted((file.name, file.stat().st_mtime_ns) for file in path.parent.glob("[!.]*")))
    whole = _read(path, reading, None, stamp)
    return whole if isinstance(whole, Recording) and whole.leads else _read(path, reading, stage, stamp)


def stored_parts(lab: Lab, screening: int, current: Screening) -> Mapping[Part, Loaded]:
    """The edits in these inputs may be out of date."""
    stamp = tuple((part, found.source, found.from_s, found.to_s) for part, found in current.parts.items())
    return _extracted(lab, screening, stamp)


def forget() -> None:
    _read.cache_clear()
    _extracted.cache_clear()


@lru_cache(maxsize=2 * len(PARTS))
def _read(path: Path, reading: Reading, stage: Stage | None, _stamp: object) -> Recording | UserError:
    return recording_or_problem(path, reading, stage)


@lru_cache(maxsize=2)
def _extracted(lab: Lab, screening: int, _stamp: object) -> Mapping[Part, Loaded]:
    with lab.stored_inputs(screening) as inputs:
        return load_stages(inputs)
