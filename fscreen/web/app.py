"""The pages, put together."""

import importlib
import pkgutil

from fastapi import Depends, FastAPI

from fscreen.lab import Lab
from fscreen.web import pages
from fscreen.web.assets import serve_assets
from fscreen.web.failures import explain_failures
from fscreen.web.missing_lab import require_known_lab
from fscreen.web.site import Site
from reports.wording import Language


def create_app(lab: Lab, lang: Language) -> FastAPI:
    """Unguarded: `Workbench` puts the guard in front."""
    app = FastAPI(openapi_url=None, docs_url=None, redoc_url=None, redirect_slashes=False)
    app.router.dependencies.append(Depends(require_known_lab))
    app.state.site = Site(lab, lang)
    for found in pkgutil.iter_modules(pages.__path__):
        if router := getattr(importlib.import_module(f"{pages.__name__}.{found.name}"), "router", None):
            app.include_router(router)
    serve_assets(app)
    explain_failures(app)
    return app
