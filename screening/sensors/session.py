"""A recording from beginning to end, alike for the terminal and the pages."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager

from norms.messages import Message, say
from screening.protocol import Part
from screening.sensors.plan import Plan, open_sensor
from screening.sensors.recorder import Recorder
from screening.sensors.unfiled_takes import Folder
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


def instruction(part: Part) -> Message:
    return say(f"record.instruction_{part}")


def clock_time(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(int(seconds), 60))
