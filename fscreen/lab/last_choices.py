"""What staff chose last time, for a form to start from: the source, devices, stage lengths and kind of sensor."""

from pydantic import ValidationError

from norms.messages import UsageError
from screening.archive import settings
from screening.archive.database import Archive
from screening.sensors.plan import Plan


def last_plan(archive: Archive, source: str = "") -> Plan:
    """With `source`, the last plan of that kind, so that practice does not make the lab forget its strap."""
    with archive.reading() as db:
        stored = settings.remembered(db, f"plan {source}".strip())
    try:
        return Plan.model_validate_json(stored or "{}")
    except (ValidationError, UsageError):
        return Plan()


def remember_plan(archive: Archive, plan: Plan) -> None:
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
