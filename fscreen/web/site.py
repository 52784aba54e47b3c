"""What every page works with: the lab, the language, and the ways to answer."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Annotated

from fastapi import Depends, Form, Path, Request
from fastapi.responses import HTMLResponse, JSONResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from fscreen.lab import Lab
from fscreen.lab.damage import shows_damage
from fscreen.lab.losses import was_salvaged
from fscreen.lab.seen import Generation, generation_of
from fscreen.web.assets import unwanted_style_ids
from fscreen.web.guard import LARGEST_UPLOAD
from fscreen.web.phrases import clock, on_page
from fscreen.web.state import loaded_recordings
from fscreen.web.state.jobs import Job
from fscreen.web.state.searches import Searches
from norms.messages import Message, UserError, say
from norms.states import FACTORS
from reports import coupling_words, finding, terms
from reports import dates_and_shares as formats
from reports.concerns import concern_stages
from reports.erasure_record import Erasure
from reports.wording import Language, number, text
from screening.protocol import PARTS, STAGES
from screening.version import VERSION

Key = Annotated[int, Path(ge=1, lt=2**63)]  # of a person, a screening or a result
Typed = Annotated[str, Form()]

REFUSED = 422
_OPENED_ON = "fscreen-opened-on"  # the header in which a page's scripts say which archive the page was drawn from
_APART_FROM_ARCHIVE = ("/language", "/quit", "/workbench", "/guide")  # these must not wait for a busy one

_IN_LANGUAGE = (
    number,
    on_page,
    concern_stages,
    coupling_words.coupling_opening,
    coupling_words.coupling_remarks,
    coupling_words.coupling_rows,
    terms.term,
    terms.state_code,
    terms.class_label,
    terms.class_meaning,
    terms.cut_value,
    finding.share_sentence,
    terms.index_label,
    terms.index_value,
    terms.norms_label,
    terms.group_label,
    finding.doubt_sentence,
    finding.value_and_cut,
    finding.percentile_text,
    formats.day,
    formats.duration,
    formats.percent,
)


@dataclass
class Site:
    """One for the whole server: a lab computer has one user at a time.

    Whatever the server holds about the archive's content belongs here, and is dropped in `_forget`.
    """

    lab: Lab
    lang: Language
    jobs: dict[str, Job] = field(default_factory=dict)  # the last of each kind
    searches: Searches = field(default_factory=Searches)
    erasure: Erasure | None = None  # the last one's record, which is kept nowhere else
    journal_address: str = "/"  # journal_view.js adds each tab's own view
    checked: threading.Event = field(default_factory=threading.Event)  # the check at the start has ended
    _generation: Generation | None = None
    _damaged_mark: str | None = None  # the `archive_mark` under which damage was met
    _salvaged: bool = False
    _checking: threading.Lock = field(default_factory=threading.Lock)

    @property
    def archive_mark(self) -> str:
        """Changes when the archive is replaced. Empty until it has been read."""
        return f"[{self._generation.replaced}]" if self._generation else ""

    @property
    def damaged(self) -> bool:
        """Whether the check at the start, a page, a job or a backup has met damage since the archive was replaced."""
        failures = [job.failure for job in list(self.jobs.values())]
        with suppress(UserError):
            failures.append(self.lab.backups.failure)
        return self._damaged_mark == self.archive_mark or any(shows_damage(self.lab.archive, one) for one in failures)

    def note_damage(self, archive_mark: str) -> None:
        if archive_mark == self.archive_mark:
            self._damaged_mark = archive_mark

    def forget_if_outdated(self) -> None:
        """After a restore, a salvage or an erasure, whichever program made it."""
        with self._checking:
            try:
                found = generation_of(self.lab.archive)
                if found != self._generation:
                    self._salvaged = bool(found.replaced) and was_salvaged(self.lab.archive)
            except UserError as error:  # a page that needs the archive says what is wrong with it
                if shows_damage(self.lab.archive, error.message):
                    self.note_damage(self.archive_mark)
                return
            if self._generation not in (None, found):
                self._forget()
            self._generation = found

    def keep_record(self, erasure: Erasure) -> None:
        """Of an erasure just made. It must outlive what that erasure outdates, even if the archive cannot be read."""
        with self._checking:
            self._forget()
            self._generation, self.erasure = None, erasure
        self.forget_if_outdated()

    def _forget(self) -> None:
        for kind, job in list(self.jobs.items()):
            if job.running:
                job.stop_and_wait()
                job.outcome, job.failure = None, say("stale.job")
            else:
                del self.jobs[kind]
        self.searches, self.erasure = Searches(), None
        loaded_recordings.forget()

    def html(self, template: str, /, **values: object) -> str:
        archive = {"archive_mark": self.archive_mark, "archive_damaged": self.damaged, "was_salvaged": self._salvaged}
        return _templates(self.lang).get_template(template).render(values | archive)

    def page(self, template: str, /, **values: object) -> HTMLResponse:
        return HTMLResponse(self.html(template, **values))

    def go(self, address: str, notice: str | None = None) -> JSONResponse:
        """A form's answer: the page to open next, and the catalogue key of a notice to show there.

        A form that fails raises UserError instead, and the message appears beside it.
        """
        return JSONResponse({"go": address, "notice": text(notice, self.lang) if notice else None})

    def refill(self, refusal: Message, fields: Mapping[str, str]) -> JSONResponse:
        """A stale form's answer: why nothing was saved, and the values that bring its fields up to date."""
        return JSONResponse({"error": on_page(refusal, self.lang), "fields": dict(fields)}, REFUSED)

    def watch(self, job: str, *, then: str) -> JSONResponse:
        """A form's answer when it has started a job: the form shows the progress, and any failure, in place."""
        return JSONResponse({"watch": f"/jobs/{job}", "go": then})


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


def _current_site(request: Request) -> Site:
    """A number on a page from before a restore may mean another row, so that page's forms are refused."""
    site = site_of(request)
    if not request.url.path.startswith(_APART_FROM_ARCHIVE):
        site.forget_if_outdated()
        opened_on = request.headers.get(_OPENED_ON)
        if opened_on and site.archive_mark and opened_on != site.archive_mark:
            raise UserError("stale.archive")
    return site


SiteDep = Annotated[Site, Depends(_current_site)]


@cache
def _templates(lang: Language) -> Environment:
    """Templates get `t(key, ...)` and the wording functions with the language filled in."""
    templates = Environment(
        loader=PackageLoader("fscreen.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals |= {function.__name__: partial(function, lang=lang) for function in _IN_LANGUAGE}
    templates.globals |= {
        "t": lambda key, /, **values: text(key, lang, **values),
        "render": partial(on_page, lang=lang),
        "lang": lang,
        "unwanted_style_ids": unwanted_style_ids,
        "clock": clock,
        "measured_couplings": coupling_words.measured_couplings,
        "FACTORS": FACTORS,
        "STAGES": STAGES,
        "PARTS": PARTS,
        "NO_VALUE": terms.NO_VALUE,
        "VERSION": VERSION,
        "LARGEST_UPLOAD": LARGEST_UPLOAD,
    }
    return templates
