"""The lab's source, devices and stage lengths, as they were last chosen."""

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
