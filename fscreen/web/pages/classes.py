"""What the eight classes mean, and how usual each is under the norms in use."""

from fastapi import APIRouter, Response

from fscreen.lab.norm_sets import sets_in_use
from fscreen.web.site import SiteDep
from norms.reference import class_shares, reference_group
from norms.states import STATES, flags_of

router = APIRouter()


@router.get("/classes")
def classes_page(site: SiteDep) -> Response:
    sets = [
        {
            "norms": norms,
            "length": (length := max(norms.windows)),
            "shares": class_shares(norms, length),
            "group": reference_group(norms),
        }
        for norms in sets_in_use(site.lab)
    ]
    return site.page("classes.html", flags={state: flags_of(state) for state in STATES}, sets=sets)
