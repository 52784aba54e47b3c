"""Ending the workbench: by the user, who is told what that would cut short, or by the installer, which cuts nothing."""

from http import HTTPStatus

from fastapi import APIRouter, Request, Response

from fscreen.web.desk import AtDesk, Typed, desk_of

router = APIRouter()


@router.get("/quit")
def quit_page(request: Request, desk: AtDesk) -> Response:
    return desk.page("quit.html", work=_work_in_hand(request), closed=False)


@router.post("/quit")
def quit_now(request: Request, desk: AtDesk, despite: Typed = "") -> Response:
    """`despite` is the work that the user was told of. Any that began since, in another tab, is asked about anew."""
    work = _work_in_hand(request)
    if closed := set(work) <= set(despite.split()):
        request.app.state.stop()
    return desk.page("quit_question.html", work=work, closed=closed)


@router.get("/workbench")
def answer_second_start() -> Response:
    return Response(status_code=HTTPStatus.NO_CONTENT)


@router.post("/workbench/stop")
def stop_if_idle(request: Request) -> Response:
    if _work_in_hand(request):
        return Response(status_code=HTTPStatus.CONFLICT)
    request.app.state.stop()
    return Response(status_code=HTTPStatus.ACCEPTED)


def _work_in_hand(request: Request) -> list[str]:
    phases = {recorder.status().phase for recorder in request.app.state.stations.recorders()}
    found = {
        "launcher.recording": bool(phases - {"check"}),
        "launcher.connected": phases == {"check"},
        "launcher.job": any(job.running for job in list(desk_of(request).jobs.values())),
    }
    return [key for key, going_on in found.items() if going_on]
