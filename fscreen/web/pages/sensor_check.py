"""The sensor check that staff run once with their own device."""

from contextlib import closing
from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response

from fscreen.lab.last_choices import last_plan, remember_plan
from fscreen.web.pages.recording import RecordersDep, known_devices
from fscreen.web.site import SiteDep, Typed
from fscreen.web.transfers import download
from norms.messages import UserError
from screening.sensors.check import SensorCheck, check_sensor
from screening.sensors.plan import find_devices, open_sensor

Kind = Annotated[Literal["bluetooth", "lsl"], Form()]

router = APIRouter(prefix="/lab/sensor")


@router.get("")
def check_page(site: SiteDep) -> Response:
    source = "lsl" if last_plan(site.lab.archive).source == "lsl" else "bluetooth"
    return site.page("sensor_check.html", source=source, known=known_devices(site))


@router.post("/search")
def search(site: SiteDep, kind: Kind) -> Response:
    return site.page("record_devices.html", kind=kind, found=find_devices(kind))


@router.post("")
def check(site: SiteDep, request: Request, open_recorders: RecordersDep, source: Kind, address: Typed = "") -> Response:
    if any(recorder.plan.address == address for recorder in open_recorders.recorders()):
        raise UserError("record.device_in_use")
    plan = last_plan(site.lab.archive, source).model_copy(update={"source": source, "address": address, "speed": 1.0})
    with closing(open_sensor(plan.model_copy(update={"breathing": ""}), {})) as sensor:
        request.app.state.sensor_check = found = check_sensor(sensor)
    if found.verdict != "unsuitable":
        remember_plan(site.lab.archive, plan)
    return site.page("sensor_verdict.html", check=found)


@router.get("/report")
def report(request: Request) -> Response:
    found: SensorCheck | None = getattr(request.app.state, "sensor_check", None)
    if found is None:
        raise UserError("web.not_found")
    return download(found.model_dump_json(indent=1).encode(), f"fscreen sensor check {date.today()}", ".json")
