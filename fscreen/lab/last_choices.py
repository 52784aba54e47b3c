"""What staff chose last time, for a form to start from: the source, devices, stage lengths and kind of sensor."""

from pydantic import ValidationError

from norms.messages import UsageError
from screening.archive import settings
from screening.archive.database import Archive
from screening.sensors.plan import Plan


def last_plan(archive: Archive, source: str = "") -> Plan:
    """Of a real device; with `source`, of that kind. An older archive may hold practice as its last plan."""
    names = [f"plan {source}"] if source else ["plan", "plan bluetooth", "plan lsl"]
    with archive.reading() as db:
        plans = [_parsed(stored) for name in names if (stored := settings.remembered(db, name))]
    return next((plan for plan in plans if plan and not plan.practice), Plan())


def _parsed(stored: str) -> Plan | None:
    try:
        return Plan.model_validate_json(stored)
    except (ValidationError, UsageError):
        return None


def remember_plan(archive: Archive, plan: Plan) -> None:
    """Practice changes nothing of the lab's."""
    if plan.practice:
        return
    with archive.writing() as db:
        for name in ("plan", f"plan {plan.source}"):
            settings.remember(db, name, plan.model_dump_json(exclude={"group"}))


def last_optical(archive: Archive) -> bool:
    """Whether the last import was of intervals from a finger, wrist or ear sensor."""
    with archive.reading() as db:
        return bool(settings.remembered(db, "optical"))


def remember_optical(archive: Archive, *, optical: bool) -> None:
    if optical != last_optical(archive):  # an import that saved nothing must not create the archive
        with archive.writing() as db:
            settings.remember(db, "optical", "1" if optical else "")
