"""What every page works with: the lab, the language, and the ways to answer."""

from dataclasses import dataclass, field
from functools import cache, partial
from typing import Annotated

from fastapi import Depends, Form, Path, Request
from fastapi.responses import HTMLResponse, JSONResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from fscreen.lab import JournalFilter, Lab
from fscreen.web.assets import unwanted_style_ids
from fscreen.web.guard import LARGEST_UPLOAD
from fscreen.web.phrases import clock, on_page
from fscreen.web.state.jobs import Job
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
    """One for the whole server: a lab computer has one user at a time."""

    lab: Lab
    lang: Language
    jobs: dict[str, Job] = field(default_factory=dict)  # the last of each kind
    journal_address: str = "/"  # as it was last shown, for "Next" and the way back
    journal_filter: JournalFilter = field(default_factory=JournalFilter)
    erasure: Erasure | None = None  # the last one's record, which is kept nowhere else

    def html(self, template: str, /, **values: object) -> str:
        return _templates(self.lang).get_template(template).render(values)

    def page(self, template: str, /, **values: object) -> HTMLResponse:
        return HTMLResponse(self.html(template, **values))

    def go(self, address: str, notice: str | None = None) -> JSONResponse:
        """A form's answer: the page to open next, and the catalogue key of a notice to show there.

        A form that fails raises UserError instead, and the message appears beside it.
        """
        return JSONResponse({"go": address, "notice": text(notice, self.lang) if notice else None})

    def watch(self, job: str, *, then: str) -> JSONResponse:
        """A form's answer when it has started a job: the form shows the progress, and any failure, in place."""
        return JSONResponse({"watch": f"/jobs/{job}", "go": then})


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


SiteDep = Annotated[Site, Depends(site_of)]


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
