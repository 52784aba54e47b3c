"""Ending the workbench: by the user, who is told what that would cut short, or by the installer, which cuts nothing."""

from http import HTTPStatus

from fastapi import APIRouter, Request, Response

from fscreen.lab.backups import Backups
from fscreen.web.site import SiteDep, Typed, site_of
from norms.messages import Message, UserError

router = APIRouter()


@router.get("/quit")
def quit_page(request: Request, site: SiteDep) -> Response:
    return site.page("quit.html", work=_running_work(request), closed=False)


@router.post("/quit")
def quit_now(request: Request, site: SiteDep, despite: Typed = "") -> Response:
    """`despite` is the work that the user was told of. Any that began since, in another tab, is asked about anew."""
    work = _running_work(request)
    if not set(work) <= set(despite.split()):
        return site.page("quit_question.html", work=work, closed=False)
    request.app.state.sensor_checks.stop()
    try:
        failure = _last_backup(site.lab.backups)
    finally:
        request.app.state.stop()
    return site.page("quit_question.html", closed=True, failure=failure)


@router.get("/workbench")
def answer_second_start() -> Response:
    return Response(status_code=HTTPStatus.NO_CONTENT)


@router.post("/workbench/stop")
def stop_if_idle(request: Request) -> Response:
    if _running_work(request):
        return Response(status_code=HTTPStatus.CONFLICT)
    request.app.state.stop()
    return Response(status_code=HTTPStatus.ACCEPTED)


def _last_backup(backups: Backups) -> Message | None:
    """The day's last hour would otherwise have no copy until the next start. Gives the reason if there is none."""
    try:
        backups.make_if_behind()
    except UserError as error:
        return error.message
    return None


def _running_work(request: Request) -> list[str]:
    phases = {recorder.status().phase for recorder in request.app.state.open_recorders.recorders()}
    found = {
        "launcher.recording": bool(phases - {"check"}),
        "launcher.connected": phases == {"check"},
        "sensor_check.before_quit": request.app.state.sensor_checks.running,
        "launcher.job": any(job.running for job in list(site_of(request).jobs.values())),
    }
    return [key for key, going_on in found.items() if going_on]
