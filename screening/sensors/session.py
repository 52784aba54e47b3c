"""A recording from beginning to end, alike for the terminal and the pages."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import lru_cache

from norms.messages import Message, UserError, say
from norms.storage import builtin_norms
from screening.assess.loading import load_recording
from screening.assess.stage import assess_stage
from screening.protocol import Part
from screening.sensors.plan import Plan, open_sensor
from screening.sensors.recorder import Recorder
from screening.sensors.unfiled_takes import Folder, Take
from screening.visit import StageInput


@contextmanager
def connected(folder: Folder, plan: Plan, files: Mapping[Part, StageInput]) -> Iterator[Recorder]:
    """A running recorder. The folder must be held. A replay has the stages that it has `files` for."""
    if plan.source == "replay" and files:
        plan = plan.model_copy(update={"seconds": dict.fromkeys(files, min(plan.seconds.values()))})
    with closing(open_sensor(plan, files)) as sensor:
        recorder = Recorder(folder, sensor, plan)
        plan.keep_in(folder)
        with recorder.running():
            yield recorder


@lru_cache(maxsize=16)
def review(take: Take) -> tuple[Message, Message | None]:
    """A finished stage's counts, and why it would get no class: known while the person can still be recorded again.

    The class itself is held back, so that nobody repeats a stage until it pleases.
    """
    try:
        result = assess_stage(load_recording(take.file), builtin_norms())
    except UserError:
        return say("record.counts", beats=0, corrected=0, gaps=0), say("record.no_beats")
    beats, corrected, gaps = (getattr(result.quality, name) for name in ("intervals", "corrected", "gaps"))
    counts = say("record.counts", beats=beats, corrected=corrected, gaps=gaps)
    return counts, None if take.header.part == "paced" else result.reason


def instruction(part: Part) -> Message:
    return say(f"record.instruction_{part}")


def clock_time(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(int(seconds), 60))
