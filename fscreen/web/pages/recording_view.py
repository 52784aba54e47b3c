"""What the recording pages show."""

from dataclasses import dataclass
from typing import Any

from fscreen.lab import PersonRecord
from fscreen.web.site import Site
from norms.messages import Message
from reports.terms import NO_VALUE
from reports.wording import number, render, text
from screening.protocol import PARTS, Part
from screening.sensors.monitor import PACER_HZ, SHOWN_S, judge
from screening.sensors.plan import Plan
from screening.sensors.recorder import Recorder, Status
from screening.sensors.session import clock_time, instruction
from screening.sensors.take_review import review
from screening.sensors.unfiled_takes import Folder, Take

_LOST_S = 5  # a slow link is silent for a few seconds now and then, which is no cause for a sound


@dataclass(frozen=True)
class StageRow:
    part: Part
    planned: bool
    finished: Take | None
    interrupted: Take | None
    counts: Message | None
    reason: Message | None


def stage_rows(folder: Folder, plan: Plan, *, idle: bool = True) -> list[StageRow]:
    """During a stage the unfinished take is the one being written, and is not looked at."""
    finished, interrupted = folder.finished(), folder.unfinished() if idle else {}
    rows = []
    for part in PARTS:
        if part in plan.parts or part in finished or part in interrupted:
            counts, reason = review(finished[part]) if part in finished else (None, None)
            rows.append(StageRow(part, part in plan.parts, finished.get(part), interrupted.get(part), counts, reason))
    return rows


def live_state(site: Site, person: PersonRecord, recorder: Recorder) -> dict[str, Any]:
    """`step` and `stages` are HTML that changes seldom; the rest changes with every beat."""
    status, lang = recorder.status(), site.lang
    live = judge(status.recent, paced_breathing=status.pacing)
    rows = stage_rows(recorder.folder, recorder.plan, idle=status.phase == "check")
    values = {"person": person, "status": status, "rows": rows}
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
