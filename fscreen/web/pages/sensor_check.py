"""The sensor check that staff run once with their own device."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, FastAPI, Form, Request, Response

from fscreen.lab.last_choices import last_plan, remember_plan
from fscreen.web.pages.recording import RecordersDep, known_devices
from fscreen.web.site import SiteDep, Typed
from fscreen.web.state.sensor_checks import SensorChecks
from fscreen.web.transfers import download
from norms.messages import UserError
from screening.sensors.plan import FASTEST, Plan, find_devices, parse_number

Kind = Annotated[Literal["bluetooth", "lsl"], Form()]


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.sensor_checks = SensorChecks()
    yield
    app.state.sensor_checks.stop()


router = APIRouter(prefix="/lab/sensor", lifespan=_lifespan)


@router.get("")
def check_page(site: SiteDep) -> Response:
    source = "lsl" if last_plan(site.lab.archive).source == "lsl" else "bluetooth"
    return site.page("sensor_check.html", source=source, known=known_devices(site), fastest=FASTEST)


@router.post("/search")
def search(site: SiteDep, kind: Kind) -> Response:
    return site.page("record_devices.html", kind=kind, found=find_devices(kind))


@router.post("")
def check(
    site: SiteDep,
    request: Request,
    open_recorders: RecordersDep,
    source: Annotated[Literal["bluetooth", "lsl", "simulator"], Form()],
    address: Typed = "",
    speed: Typed = "1",
) -> Response:
    if source == "simulator":
        plan = Plan(source=source, speed=parse_number(speed))
    elif address and any(recorder.plan.address == address for recorder in open_recorders.recorders()):
        raise UserError("record.device_in_use")
    else:
        plan = Plan(source=source, address=address)
    found = request.app.state.sensor_checks.run(plan)
    if found.verdict != "unsuitable":  # the device is remembered, and the lab's lengths stay
        archive = site.lab.archive
        usual = {"seconds": last_plan(archive).seconds, "breathing": last_plan(archive, source).breathing}
        remember_plan(archive, plan.model_copy(update=usual))
    return site.page("sensor_verdict.html", check=found)


@router.get("/report")
def report(request: Request) -> Response:
    found = request.app.state.sensor_checks.last
    if found is None:
        raise UserError("web.not_found")
    return download(found.model_dump_json(indent=1).encode(), f"fscreen sensor check {date.today()}", ".json")
