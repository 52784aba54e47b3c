"""A filed screening's takes side by side, and choosing another."""

from typing import Annotated

from fastapi import APIRouter, Form, Response

from fscreen.lab.takes import compare_takes, use_take
from fscreen.web.site import Key, SiteDep
from screening.protocol import Part

router = APIRouter(prefix="/screenings/{key}/takes")


@router.get("")
def takes_page(site: SiteDep, key: Key) -> Response:
    current = site.lab.current(key)
    stages = compare_takes(site.lab.archive, key)
    return site.page("takes.html", person=site.lab.person(current.person), current=current, stages=stages)


@router.post("")
def choose(
    site: SiteDep,
    key: Key,
    part: Annotated[Part, Form()],
    number: Annotated[int, Form()],
    seen: Annotated[int | None, Form(ge=1, lt=2**63)] = None,
) -> Response:
    use_take(site.lab.archive, key, part, number, seen=seen)
    return site.go(f"/screenings/{key}", "takes.chosen")
