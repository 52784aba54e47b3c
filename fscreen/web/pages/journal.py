"""The home page: the screenings with their states, to filter, sort and select."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import RedirectResponse

from fscreen.lab import JournalFilter, people
from fscreen.lab.journal import next_to_work_on, read_journal
from fscreen.web.site import Key, Site, SiteDep, Typed
from norms.messages import UserError
from norms.states import STATES
from screening.support.typed_values import parse_date

_A_PAGE = 100
_MOST_PEOPLE = 5
# A search is posted, so that a name is never part of an address.
_IN_ADDRESS = ("since", "until", "group", "state", "has_class", "stage", "order", "reverse")

router = APIRouter()


@dataclass(frozen=True)
class Asked:
    typed: dict[str, str]
    chosen: JournalFilter
    skip: int
    mistake: UserError | None  # in a date, which is then shown for correcting

    def address(self, path: str = "/", **changes: object) -> str:
        fields = {name: value for name, value in (self.typed | changes).items() if value}
        return f"{path}?{urlencode(fields)}" if fields else path


def _asked(request: Request, skip: Annotated[int, Query(ge=0, lt=2**31)] = 0) -> Asked:
    typed = {name: value for name in _IN_ADDRESS if (value := request.query_params.get(name, "").strip())}
    try:
        days = {name: parse_date(typed.get(name)) for name in ("since", "until")}
        return Asked(typed, JournalFilter.model_validate(typed | days), skip, None)
    except UserError as error:
        return Asked(typed, JournalFilter(keys=()), skip, error)
    except ValueError as error:
        raise UserError("web.bad_request") from error


AskedFor = Annotated[Asked, Depends(_asked)]


@router.get("/")
def journal(site: SiteDep, asked: AskedFor) -> Response:
    lab = site.lab
    anybody = people.count(lab.archive) > 0
    if not asked.mistake:
        site.journal_address, site.journal_filter = asked.address(), asked.chosen
    return site.page(
        "journal.html",
        anybody=anybody,
        groups=lab.groups(),
        worker=lab.worker(),
        backups=lab.backups,
        started=anybody,
        STATES=STATES,
        **_listed(site, asked, ""),
    )


@router.post("/journal/search")
def search(site: SiteDep, asked: AskedFor, words: Typed = "") -> Response:
    return site.page("journal_rows.html", **_listed(site, asked, words[:200].strip()))


@router.post("/journal/worker")
def name_worker(site: SiteDep, name: Typed = "") -> Response:
    site.lab.set_worker(name[:200])
    return site.go("", "web.saved")


@router.get("/screenings/{key}/next")
def next_screening(site: SiteDep, key: Key) -> Response:
    following = next_to_work_on(site.lab.archive, site.journal_filter, key)
    return RedirectResponse(f"/screenings/{following}" if following else site.journal_address)


def _listed(site: Site, asked: Asked, words: str) -> dict[str, object]:
    chosen, archive = asked.chosen.model_copy(update={"words": words}), site.lab.archive
    matching = people.search(archive, words, limit=_MOST_PEOPLE + 1) if words else []
    keys, end = site.lab.select(chosen), asked.skip + _A_PAGE
    return {
        "asked": asked,
        "words": words,
        "found": read_journal(archive, chosen, limit=_A_PAGE, skip=asked.skip),
        "keys": keys,
        "people": matching if len(matching) <= _MOST_PEOPLE else [],
        "previous": max(asked.skip - _A_PAGE, 0) if asked.skip else None,
        "following": end if end < len(keys) else None,
        "today": date.today(),
        "week_ago": date.today() - timedelta(days=6),
    }
