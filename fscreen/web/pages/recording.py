"""Recording in the browser. It runs in the server, so pages only look at it and give it orders."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, FastAPI, Form, Request, Response
from fastapi.responses import JSONResponse

from fscreen.lab.last_choices import last_plan, remember_plan
from fscreen.web.pages.people import ThePerson
from fscreen.web.pages.recording_form import typed_plan
from fscreen.web.pages.recording_view import live_state, stage_rows
from fscreen.web.site import Site, SiteDep
from fscreen.web.state.open_recorders import OpenRecorders
from fscreen.web.transfers import Posted, keep, sent_path, uploads
from screening.protocol import PARTS, Part
from screening.sensors.plan import FASTEST, PACED_BREATHING_SECONDS, Plan, find_devices
from screening.support.scratch import Scratch
from screening.visit import StageInput


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.open_recorders = OpenRecorders(app.state.site.lab.archive)
    yield
    app.state.open_recorders.disconnect_all()


def _open_recorders(request: Request) -> OpenRecorders:
    open_recorders: OpenRecorders = request.app.state.open_recorders
    return open_recorders


def known_devices(site: Site) -> dict[str, Plan]:
    return {kind: last_plan(site.lab.archive, kind) for kind in ("bluetooth", "lsl")}


RecordersDep = Annotated[OpenRecorders, Depends(_open_recorders)]
ThePart = Annotated[Part, Form()]

router = APIRouter(prefix="/people/{key}/record", lifespan=_lifespan)


@router.get("")
def recording_page(site: SiteDep, open_recorders: RecordersDep, person: ThePerson) -> Response:
    if recorder := open_recorders.recorder(person.key):
        return site.page("record.html", person=person, recorder=recorder)
    folder = open_recorders.folder(person.key)
    plan = Plan.kept_in(folder, otherwise=last_plan(site.lab.archive))
    rows = stage_rows(folder, plan) if folder.takes() else []
    seconds = {**Plan().seconds, "paced": PACED_BREATHING_SECONDS, **plan.seconds}
    known = known_devices(site) | ({plan.source: plan} if plan.address else {})
    choices = {"known": known, "seconds": seconds, "fastest": FASTEST, "groups": site.lab.groups()}
    return site.page("record_setup.html", person=person, plan=plan, rows=rows, **choices)


@router.get("/live")
def live(site: SiteDep, open_recorders: RecordersDep, person: ThePerson) -> Response:
    recorder = open_recorders.recorder(person.key)
    return JSONResponse(live_state(site, person, recorder) if recorder else None)


@router.post("/search")
def search(site: SiteDep, _: ThePerson, kind: Annotated[Literal["bluetooth", "lsl"], Form()]) -> Response:
    """The only request that looks for devices."""
    return site.page("record_devices.html", kind=kind, found=find_devices(kind))


@router.post("/connect")
def connect(
    site: SiteDep,
    open_recorders: RecordersDep,
    person: ThePerson,
    plan: Annotated[Plan, Depends(typed_plan)],
    form: Posted,
) -> Response:
    with Scratch(site.lab.archive.folder) as scratch:  # a replay reads its files as it opens
        files = {
            part: StageInput(file=keep(upload, Path(scratch, part, sent_path(upload).name)), name=upload.filename)
            for part in PARTS
            for upload in uploads(form, part)
        }
        open_recorders.connect(person.key, plan, files)
    remember_plan(site.lab.archive, plan)
    return site.go("")


@router.post("/disconnect")
def disconnect(site: SiteDep, open_recorders: RecordersDep, person: ThePerson) -> Response:
    open_recorders.disconnect(person.key)
    return site.go("")


@router.post("/start")
def start(
    site: SiteDep,
    open_recorders: RecordersDep,
    person: ThePerson,
    part: ThePart,
    resume: Annotated[bool, Form()] = False,
) -> Response:
    open_recorders.required(person.key).start(part, resume=resume)
    return site.go("")


@router.post("/choose")
def choose(
    site: SiteDep,
    open_recorders: RecordersDep,
    person: ThePerson,
    part: ThePart,
    cancel: Annotated[bool, Form()] = False,
) -> Response:
    open_recorders.required(person.key).choose(None if cancel else part)
    return site.go("")


@router.post("/stop")
def stop(site: SiteDep, open_recorders: RecordersDep, person: ThePerson) -> Response:
    open_recorders.required(person.key).interrupt()
    return site.go("")


@router.post("/settle")
def settle(
    site: SiteDep, open_recorders: RecordersDep, person: ThePerson, part: ThePart, kept: Annotated[bool, Form()] = False
) -> Response:
    if recorder := open_recorders.recorder(person.key):
        recorder.settle(part, keep=kept)
    else:
        with open_recorders.folder(person.key) as folder:
            (folder.keep if kept else folder.set_aside)(part)
    return site.go("")


@router.post("/use")
def use(
    site: SiteDep, open_recorders: RecordersDep, person: ThePerson, part: ThePart, number: Annotated[int, Form()]
) -> Response:
    if recorder := open_recorders.recorder(person.key):
        recorder.use(part, number)
    else:
        with open_recorders.folder(person.key) as folder:
            folder.use(part, number)
    return site.go("")


@router.post("/finish")
def finish(site: SiteDep, open_recorders: RecordersDep, person: ThePerson) -> Response:
    if recorder := open_recorders.recorder(person.key):
        recorder.require_idle()
        recorder.folder.finished_inputs()  # if this is refused, the device stays connected
    open_recorders.disconnect(person.key)
    with open_recorders.folder(person.key) as folder:
        filed = folder.file(person.person, site.lab.screen, group=Plan.kept_in(folder).group)
    return site.go(f"/screenings/{filed.screening}", "record.filed")


@router.post("/discard")
def discard(site: SiteDep, open_recorders: RecordersDep, person: ThePerson) -> Response:
    open_recorders.disconnect(person.key)
    with open_recorders.folder(person.key) as folder:
        folder.discard()
    return site.go(f"/people/{person.key}", "record.discarded")
