"""What the recording pages show."""

from dataclasses import dataclass
from typing import Any

from fscreen.lab import PersonRecord
from fscreen.lab.takes import ComparedTake
from fscreen.web.site import Site
from norms.messages import Message
from reports.terms import NO_VALUE
from reports.wording import number, render, text
from screening.protocol import PARTS, Part
from screening.sensors.monitor import PACER_HZ, SHOWN_S, judge
from screening.sensors.plan import Plan
from screening.sensors.recorder import Recorder, Status
from screening.sensors.session import clock_time, instruction
from screening.sensors.take_review import Review, review
from screening.sensors.unfiled_takes import Folder, Take
from screening.stage_order import order_warnings

_LOST_S = 5  # a slow link is silent for a few seconds now and then, which is no cause for a sound


@dataclass(frozen=True)
class StageRow:
    part: Part
    planned: bool
    finished: Take | None
    interrupted: Take | None
    review: Review | None  # of the take in use
    takes: list[ComparedTake]  # empty where there is nothing to choose
    warnings: list[Message]  # on the order, in the first row that is out of it


def stage_rows(folder: Folder, plan: Plan, *, idle: bool = True) -> list[StageRow]:
    """During a stage the unfinished take is the one being written, and is not looked at."""
    finished, interrupted = folder.finished(), folder.unfinished() if idle else {}
    starts = {part: take.header.started_at for part, take in finished.items()}
    misplaced = next(
        (due for due, actual in zip(starts, sorted(starts, key=starts.__getitem__), strict=True) if due != actual), None
    )
    rows = []
    for part in PARTS:
        used, closed = finished.get(part), folder.closed(part)
        if part in plan.parts or closed or part in interrupted:
            takes = [ComparedTake(n, bool(used and take.file == used.file), review(take)) for n, take in closed.items()]
            choice = [] if all(take.in_use for take in takes) else takes
            warnings = order_warnings(starts) if part == misplaced else []
            found = review(used) if used else None
            rows.append(StageRow(part, part in plan.parts, used, interrupted.get(part), found, choice, warnings))
    return rows


def _out_of_turn(rows: list[StageRow], part: Part | None) -> bool:
    """Whether a stage that comes before this one is still to be recorded, or one that comes after it has been."""
    return part is not None and any(
        row.planned and not row.finished if PARTS.index(row.part) < PARTS.index(part) else bool(row.finished)
        for row in rows
        if row.part != part
    )


def live_state(site: Site, person: PersonRecord, recorder: Recorder) -> dict[str, Any]:
    """`step` and `stages` are HTML that changes seldom; the rest changes with every beat."""
    status, lang = recorder.status(), site.lang
    live = judge(status.recent, paced_breathing=status.pacing)
    rows = stage_rows(recorder.folder, recorder.plan, idle=status.phase == "check")
    values = {"person": person, "status": status, "rows": rows, "out_of_turn": _out_of_turn(rows, status.part)}
    row = next((row for row in rows if row.part == status.part), None)
    # A stage starts its own chart, and needs no second check for the seconds that this takes to fill.
    starting = (status.phase, live.level) == ("recording", "waiting")
    lost = status.phase == "recording" and status.recent.silent_s > _LOST_S
    return {
        "step": site.html("record_step.html", row=row, instruction=row and instruction(row.part), **values),
        "stages": site.html("record_stages.html", **values),
        "level": live.level,
        "ended": status.ended,
        "lost": lost,
        "failed": status.failure is not None,
        "title": _title(site, status, lost=lost),
        "ready": live.level in ("good", "poor"),
        "texts": {
            "verdict": text("record.coming", lang) if starting else render(live.verdict, lang),
            "device": _device_name(site, recorder),
            "rate": f"{live.heart_rate:.0f}" if live.heart_rate else NO_VALUE,
            "clock": _clock(status),
            "r-xy": NO_VALUE if live.r_xy is None else number(live.r_xy, lang, ".2f"),
            "r-xy-about": text("record.r_xy_pacer" if live.against_pacer else "record.r_xy_belt", lang),
            "start": text("record.start_anyway" if live.level == "poor" else "record.start", lang),
        },
        "done": status.elapsed_s / status.total_s if status.total_s else 0,
        "tachogram": live.tachogram.model_dump(),
        "now_s": status.recent.now_s,
        "shown_s": SHOWN_S,
        "speed": recorder.sensor.speed,
        "pacer_hz": PACER_HZ,
    }


def _title(site: Site, status: Status, *, lost: bool) -> str:
    if lost:
        return text("record.title_lost", site.lang)
    if status.phase == "recording":
        return text("record.title_recording", site.lang, left=clock_time(status.left_s))
    if status.phase == "check" and (status.failure or status.ended):
        return text("record.title_attention" if status.failure else "record.title_ended", site.lang)
    return ""


def _device_name(site: Site, recorder: Recorder) -> str:
    device = recorder.sensor.device
    return text(f"record.source_{recorder.plan.source}", site.lang) if device.simulated else device.name


def _clock(status: Status) -> str:
    if status.phase == "countdown":
        return str(status.left_s)
    return f"{clock_time(status.elapsed_s)} / {clock_time(status.total_s)}"
