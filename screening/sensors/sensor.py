"""What every live source offers to the recorder."""

import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from norms.messages import Message
from screening.formats.readers.live_recording import Device, Piece, shifted
from screening.protocol import Part
from screening.sensors.time_slices import Rescaling, is_empty, since

Clock = Callable[[], float]
RETRY_S = 1.0  # between attempts to reconnect
PATIENCE_S = 5.0  # a driver that hangs while closing is left behind after this long


@dataclass(frozen=True)
class Found:
    """A device that answered a search."""

    address: str
    name: str
    breathing: bool = False  # a respiration channel, not a heart's


class Sensor(ABC):
    """Times are in seconds since the last `restart`. One thread at a time may call the methods."""

    device: Device
    trouble: Message | None = None  # why nothing usable is coming just now
    length_s: float | None = None  # of a replayed stage
    paired = sends_milliseconds = False  # what a strap has turned out to need

    def __init__(self, *, clock: Clock = time.monotonic, speed: float = 1.0) -> None:
        self._clock, self.speed = clock, speed
        self._zero = clock()
        self.arrivals_s: deque[float] = deque(maxlen=1000)  # of a strap's last packets

    def now(self) -> float:
        return (self._clock() - self._zero) * self.speed

    def restart(self, part: Part, *, skip_s: float = 0.0) -> None:
        """Count time from now. A replay turns to this part's recording, `skip_s` into it."""
        self._zero = self._clock()

    @abstractmethod
    def poll(self) -> list[Piece]:
        """What has come since the last call. Whatever was lost shows as missing time."""

    def held(self) -> list[Piece]:
        """What has come, but waits until it is plain that nothing before it was lost."""
        return []

    def flush(self) -> list[Piece]:
        """At the end of a stage: what was held, judged as it stands."""
        return []

    def rescaling(self) -> Rescaling | None:
        """Ask before each poll."""
        return None

    @abstractmethod
    def close(self) -> None: ...

    def _since_restart(self, pieces: Iterable[Piece]) -> list[Piece]:
        """Pieces timed by the clock itself, less whatever began before the restart."""
        kept = (since(shifted(piece, -self._zero), 0.0) for piece in pieces)
        return [piece for piece in kept if not is_empty(piece)]
