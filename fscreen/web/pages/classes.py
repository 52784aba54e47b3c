"""What the eight classes mean, and how usual each is under the norms in use."""

from fastapi import APIRouter, Response

from fscreen.lab.norm_sets import sets_in_use
from fscreen.web.desk import AtDesk
from norms.reference import class_shares, reference_group
from norms.states import STATES, flags_of

router = APIRouter()


@router.get("/classes")
def classes_page(desk: AtDesk) -> Response:
    sets = [
        {
            "norms": norms,
            "length": (length := max(norms.windows)),
            "shares": class_shares(norms, length),
            "group": reference_group(norms),
        }
        for norms in sets_in_use(desk.lab)
    ]
    return desk.page("classes.html", flags={state: flags_of(state) for state in STATES}, sets=sets)
