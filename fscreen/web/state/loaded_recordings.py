"""The last few recordings stay in memory, so that a click does not read a file and find its beats again."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from norms.messages import UserError
from screening.archive.database import Archive
from screening.archive.filing import stored_visit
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


def stored_parts(archive: Archive, screening: int, current: Screening) -> Mapping[Part, Loaded]:
    """The edits in these inputs may be out of date."""
    stamp = tuple((part, found.source, found.from_s, found.to_s) for part, found in current.parts.items())
    return _extracted(archive, screening, stamp)


def forget() -> None:
    _read.cache_clear()
    _extracted.cache_clear()


@lru_cache(maxsize=2 * len(PARTS))
def _read(path: Path, reading: Reading, stage: Stage | None, _stamp: object) -> Recording | UserError:
    return recording_or_problem(path, reading, stage)


@lru_cache(maxsize=2)
def _extracted(archive: Archive, screening: int, _stamp: object) -> Mapping[Part, Loaded]:
    with stored_visit(archive, screening) as visit:
        return load_stages(visit.inputs)
