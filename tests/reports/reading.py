"""Reading a PDF back, and results with chosen values."""

from io import BytesIO

from pypdf import PdfReader

from norms.states import FACTORS, neighbour
from norms.storage import builtin_norms
from screening.assess.context.changes import changes_of
from screening.results import Doubt, FactorEstimate, StageResult

HALF_WIDTHS = {"sdnn": 5, "b1": 0.05, "mean_nn": 15}


def plain(words):
    return " ".join(words.split())


def pages(pdf):
    return [plain(page.extract_text()) for page in PdfReader(BytesIO(pdf)).pages]


def stage(*, mean_nn=900, sdnn=55, b1=0.5, window=256):
    """A classed stage whose intervals have the half widths above."""
    norms, values, factors = builtin_norms(), {"mean_nn": mean_nn, "sdnn": sdnn, "b1": b1}, {}
    for factor in FACTORS:
        scale = norms.windows[window][factor]
        low, placed, high = (scale.place(values[factor] + side * HALF_WIDTHS[factor]) for side in (-1, 0, 1))
        factors[factor] = FactorEstimate(placed=placed, low=low, high=high, cut=scale.cut, cut_percentile=30.9)
    state = norms.classify(values, window)
    doubts = [
        Doubt(factor=f, neighbour=neighbour(state, f))
        for f, e in factors.items()
        if e.low.value <= e.cut <= e.high.value
    ]
    return StageResult(state=state, firm=not doubts, doubts=doubts, window=window, factors=factors, norms=norms.summary)


def with_stages(screening, **stages):
    """A stage given as a dict keeps its other fields."""
    changed = {
        name: screening.stages[name].model_copy(update=new) if isinstance(new, dict) else new
        for name, new in stages.items()
    }
    stages = screening.stages | changed
    return screening.model_copy(update={"stages": stages, "changes": changes_of(stages)})
