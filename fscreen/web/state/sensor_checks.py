"""The server's sensor check: one at a time, and the report of the last."""

import threading
from contextlib import closing

from norms.messages import UserError
from screening.sensors.check import SensorCheck, check_sensor
from screening.sensors.plan import Plan, open_sensor

_POLL_S = 0.1


class SensorChecks:
    def __init__(self) -> None:
        self.last: SensorCheck | None = None  # none while the next runs, or if that failed
        self._running = threading.Lock()
        self._stopping = threading.Event()

    @property
    def running(self) -> bool:
        return self._running.locked()

    def run(self, plan: Plan) -> SensorCheck:
        if not self._running.acquire(blocking=False):
            raise UserError("sensor_check.already_running")
        try:
            self.last = None
            with closing(open_sensor(plan, {})) as sensor:
                self.last = found = check_sensor(sensor, pause=self._pause)
            return found
        finally:
            self._running.release()

    def stop(self) -> None:
        """For good, as the server ends: it waits for the check's request, and the strap must be released."""
        self._stopping.set()

    def _pause(self) -> None:
        if self._stopping.wait(_POLL_S):
            raise UserError("sensor_check.stopped")
