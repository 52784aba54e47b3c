"""The pages, put together."""

from fastapi import FastAPI

from fscreen.lab import Lab
from fscreen.web.assets import serve_assets
from fscreen.web.desk import Desk
from fscreen.web.failures import explain_failures
from fscreen.web.pages import batch as batch_pages
from fscreen.web.pages import cohort_jobs, importing, people, recording, results, review
from fscreen.web.pages import lab as lab_pages
from fscreen.web.pages import norms as norms_pages
from reports.wording import Language


def create_app(lab: Lab, lang: Language) -> FastAPI:
    """Unguarded: `Workbench` puts the guard in front."""
    app = FastAPI(openapi_url=None, docs_url=None, redoc_url=None, redirect_slashes=False)
    app.state.desk = Desk(lab, lang)
    for pages in (people, recording, importing, results, review, batch_pages, norms_pages, cohort_jobs, lab_pages):
        app.include_router(pages.router)
    serve_assets(app)
    explain_failures(app)
    return app
