"""What the user has chosen for a recording: the source, and how long each stage lasts."""

from collections.abc import Mapping
from typing import Literal

from pydantic import ConfigDict, ValidationError

from norms.messages import UsageError, UserError
from norms.model import Model
from screening.protocol import PARTS, STAGE_SECONDS, STAGES, Part
from screening.sensors.sensor import Found, Sensor
from screening.sensors.unfiled_takes import Folder
from screening.support.files import write_file
from screening.visit import StageInput

SourceKind = Literal["bluetooth", "lsl", "simulator", "replay"]
PACED_BREATHING_SECONDS = 180
SHORTEST_S, LONGEST_S = 30, 3600
FASTEST = 1000
_FILE = "plan.json"


class Plan(Model):
    """Kept beside the stages, so that a screening resumes as it began. It holds no file names: they name people."""

    model_config = ConfigDict(allow_inf_nan=True)  # the checks below refuse them in words

    version: Literal[1] = 1
    source: SourceKind = "bluetooth"
    address: str = ""  # of the strap, or of the stream's heart channel
    breathing: str = ""  # a stream's channel
    signal: Literal["ecg", "ppg"] | None = None  # what a channel with no telling name holds
    speed: float = 1.0  # of the simulator or a replay
    seconds: dict[Part, float] = dict.fromkeys(STAGES, STAGE_SECONDS)  # a replayed file is played to its end instead
    group: str | None = None

    def model_post_init(self, _context: object, /) -> None:
        if not all(SHORTEST_S <= seconds <= LONGEST_S for seconds in self.seconds.values()):
            raise UsageError("record.bad_minutes", shortest=SHORTEST_S / 60, longest=LONGEST_S // 60)
        if not 1 <= self.speed <= FASTEST:
            raise UsageError("record.bad_speed", fastest=FASTEST)

    @classmethod
    def kept_in(cls, folder: Folder, *, otherwise: "Plan | None" = None) -> "Plan":
        """Where none can be read, another will do: the stages do not depend on it.

        Practice that left no take has nothing to resume, and must not lead the person's real screening.
        """
        try:
            kept = cls.model_validate_json((folder.path / _FILE).read_bytes())
        except (OSError, ValidationError, UsageError):
            return otherwise or cls()
        return (otherwise or cls()) if kept.practice and not folder.takes() else kept

    def keep_in(self, folder: Folder) -> None:
        write_file(folder.path / _FILE, self.model_dump_json().encode())

    @property
    def practice(self) -> bool:
        return self.source in ("simulator", "replay")

    @property
    def parts(self) -> list[Part]:
        """Paced breathing comes last, because it changes the state that the others measure."""
        return [part for part in PARTS if part in self.seconds]

    def due(self, folder: Folder) -> Part | None:
        finished = folder.finished()
        return next(iter([*folder.unfinished(), *(part for part in self.parts if part not in finished)]), None)


def parse_number(typed: str) -> float:
    """With a decimal point or comma."""
    try:
        return float(typed.replace(",", "."))
    except ValueError as error:
        raise UsageError("record.not_a_number", typed=typed) from error


def find_devices(kind: Literal["bluetooth", "lsl"]) -> list[Found]:
    """Uses the radio or the local network for a few seconds, so call it only when the user asks."""
    from screening.sensors import bluetooth, lsl_streams

    found = bluetooth.find_straps() if kind == "bluetooth" else lsl_streams.find_channels()
    if all(device.breathing for device in found):
        raise UserError("record.no_straps" if kind == "bluetooth" else "record.no_streams")
    return found


def open_sensor(plan: Plan, files: Mapping[Part, StageInput]) -> Sensor:
    """`files` are for a replay."""
    from screening.sensors import bluetooth, lsl, replay

    if plan.source == "simulator":
        return replay.Replay(replay.simulated_parts(plan.seconds), name="simulator", speed=plan.speed)
    if plan.source == "replay":
        return replay.Replay(replay.parts_from(files), name="replay", speed=plan.speed)
    if not plan.address:
        raise UsageError("record.no_device_chosen")
    if plan.source == "bluetooth":
        return bluetooth.Strap(plan.address)
    return lsl.Amplifier(plan.address, breathing=plan.breathing, signal=plan.signal)
