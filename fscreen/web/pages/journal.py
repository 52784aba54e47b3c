"""The home page: the screenings with their states, to filter, sort and select."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Annotated
from urllib.parse import parse_qsl, urlencode

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse

from fscreen.lab import JournalFilter, people
from fscreen.lab.journal import next_to_work_on, read_journal
from fscreen.web.site import Key, Site, SiteDep, Typed
from norms.messages import UserError
from norms.states import STATES
from screening.support.typed_values import parse_date

_A_PAGE = 100
_MOST_PEOPLE = 5
# The words of a search are posted, and `search` is their token, so that a name is never part of an address.
_IN_ADDRESS = ("search", "since", "until", "group", "state", "has_class", "stage", "order", "reverse")

router = APIRouter()


@dataclass(frozen=True)
class Asked:
    """A view of the journal. All of it stands in the address."""

    typed: dict[str, str]
    chosen: JournalFilter
    skip: int
    words: str | None  # None if the token is not known
    mistake: UserError | None  # in a date, which is then shown for correcting

    def address(self, path: str = "/", **changes: object) -> str:
        """Of the first page, unless `skip` is among the changes."""
        query = self._query(**changes)
        return f"{path}?{query}" if query else path

    @property
    def view(self) -> str:
        return self._query(skip=self.skip)

    def leading_to(self, screening: int) -> str:
        """With this view, for "Next" and the way back."""
        return f"/screenings/{screening}" + (f"?{urlencode({'view': self.view})}" if self.view else "")

    def _query(self, **changes: object) -> str:
        return urlencode({name: value for name, value in (self.typed | changes).items() if value})


def _read_view(site: Site, fields: Mapping[str, str]) -> Asked:
    """A view that cannot be understood lists nobody: the buttons would else act on everybody."""
    typed = {name: value for name in _IN_ADDRESS if (value := fields.get(name, "").strip())}
    if not re.fullmatch("[0-9]{1,10}", skip := fields.get("skip") or "0"):
        raise UserError("web.bad_request")
    words = site.searches.words(typed["search"]) if "search" in typed else ""
    filters = {name: value for name, value in typed.items() if name != "search"}
    whom = {"keys": ()} if words is None else {"words": words}
    try:
        days = {name: parse_date(typed.get(name)) for name in ("since", "until")}
        return Asked(typed, JournalFilter.model_validate(filters | days | whom), int(skip), words, None)
    except UserError as error:
        return Asked(typed, JournalFilter(keys=()), int(skip), words, error)
    except ValueError as error:
        raise UserError("web.bad_request") from error


def _asked(site: SiteDep, request: Request) -> Asked:
    return _read_view(site, request.query_params)


AskedFor = Annotated[Asked, Depends(_asked)]


@router.get("/")
def journal(site: SiteDep, asked: AskedFor) -> Response:
    lab = site.lab
    anybody = people.count(lab.archive) > 0
    return site.page(
        "journal.html",
        anybody=anybody,
        groups=lab.groups(),
        worker=lab.worker(),
        backups=lab.backups,
        started=anybody,
        STATES=STATES,
        **_listed(site, asked),
    )


@router.post("/journal/search")
def search(site: SiteDep, request: Request, words: Typed = "") -> Response:
    words = words[:200].strip()
    asked = _read_view(site, {**request.query_params, "search": site.searches.token(words) if words else ""})
    return site.page("journal_rows.html", **_listed(site, asked))


@router.post("/journal/worker")
def name_worker(site: SiteDep, name: Typed = "") -> Response:
    site.lab.set_worker(name[:200])
    return site.go("", "web.saved")


@router.get("/screenings/{key}/next")
def next_screening(site: SiteDep, key: Key, view: str = "") -> Response:
    asked = _read_view(site, dict(parse_qsl(view)))
    understood = asked.words is not None and not asked.mistake
    following = next_to_work_on(site.lab.archive, asked.chosen, key) if understood else None
    return RedirectResponse(asked.leading_to(following) if following else asked.address(skip=asked.skip))


def _listed(site: Site, asked: Asked) -> dict[str, object]:
    chosen, words, archive = asked.chosen, asked.words, site.lab.archive
    matching = people.search(archive, words, limit=_MOST_PEOPLE + 1) if words else []
    keys, end = site.lab.select(chosen), asked.skip + _A_PAGE
    return {
        "asked": asked,
        "found": read_journal(archive, chosen, limit=_A_PAGE, skip=asked.skip),
        "keys": keys,
        "people": matching if len(matching) <= _MOST_PEOPLE else [],
        "previous": max(asked.skip - _A_PAGE, 0) if asked.skip else None,
        "following": end if end < len(keys) else None,
        "today": date.today(),
        "week_ago": date.today() - timedelta(days=6),
    }
