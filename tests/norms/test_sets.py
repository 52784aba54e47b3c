import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from norms.messages import UserError
from norms.sets import PERCENTILES, WINDOW_LENGTHS
from norms.states import FACTORS, neighbour
from norms.storage import builtin_norms, dump_norms, parse_norms
from reports.wording import render
from tools.builtin_norms import base_edges, recovered_cut

NORMS = builtin_norms()
CUTS = {"sdnn": 37.6, "b1": 0.71, "mean_nn": 738}


def changed(path, value):
    fields = place = json.loads(dump_norms(NORMS))
    for step in path[:-1]:
        place = place[step]
    place[path[-1]] = value
    return json.dumps(fields).encode()


@pytest.mark.parametrize("factor", FACTORS)
def test_the_built_in_table_is_the_one_that_the_papers_tables_give(factor):
    scale = NORMS.windows[256][factor]
    assert scale.cut == recovered_cut(factor) == CUTS[factor]
    assert scale.edges == pytest.approx(base_edges(factor), rel=0.004)


def test_the_built_in_set_is_provisional_and_its_cuts_fall_with_the_window_length():
    assert NORMS.provisional
    for factor in ("sdnn", "b1"):
        cuts = [NORMS.windows[length][factor].cut for length in WINDOW_LENGTHS]
        assert cuts == sorted(set(cuts), reverse=True)


def test_an_edge_has_its_percentile_and_opens_the_next_band():
    scale = NORMS.windows[256]["sdnn"]
    placed = [scale.place(edge) for edge in scale.edges]
    assert [place.percentile for place in placed] == pytest.approx(PERCENTILES)
    assert [place.band for place in placed] == list(range(2, 10))
    assert (scale.place(1).band, scale.place(900).band) == (1, 9)


@pytest.mark.slow
@given(st.floats(5, 200), st.floats(-0.5, 1), st.floats(400, 1500), st.sampled_from(WINDOW_LENGTHS))
def test_low_means_bands_one_to_four_and_raised_means_five_to_nine(sdnn, b1, mean_nn, length):
    for factor, value in {"sdnn": sdnn, "b1": b1, "mean_nn": mean_nn}.items():
        band = NORMS.windows[length][factor].place(value).band
        assert NORMS.flagged(factor, value, length) == (band >= 5 if factor == "b1" else band <= 4)


def test_a_neighbour_differs_in_that_factor_alone():
    assert [neighbour("FS3", factor) for factor in FACTORS] == ["FS6", "FS1", "FS4"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_set_survives_being_saved_by_notepad(encoding):
    assert parse_norms(dump_norms(NORMS).decode().encode(encoding), origin="n.json") == NORMS


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        (("format_version",), 3, "Update fscreen"),
        (("windows", "256", "sdnn", "edges"), [8, 7, 6, 5, 4, 3, 2, 1], "must rise"),
        (("windows", "256", "sdnn", "edges"), [1, 2], "windows.256.sdnn.edges"),
        (("windows", "256", "sdnn", "cut"), 50, "not percentile 30.9"),
        (("windows", "256", "b1", "cut"), float("nan"), "finite"),
        (("windows", "256", "mean_nn"), {"edges": [0.5, 0.6, 0.7, 0.74, 0.8, 0.9, 1, 1.2], "cut": 0.74}, "200 to 3000"),
        (("windows", "256"), {}, "needs each of"),
        (("percentiles",), [1, 2, 3, 4, 5, 6, 7, 8], "percentiles must be"),
    ],
)
def test_an_invalid_set_is_refused_with_the_place(path, value, said):
    with pytest.raises(UserError) as refused:
        parse_norms(changed(path, value), origin="n.json")
    line = render(refused.value.message, "en")
    assert line.startswith("n.json: ")
    assert said in line


json_values = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=9) | st.dictionaries(st.sampled_from([*FACTORS, "256", "cut", "edges"]), inner)
    ),
    max_leaves=12,
)
places = st.sampled_from(
    [(key,) for key in json.loads(dump_norms(NORMS))]
    + [("windows", "64", *rest) for rest in ((), ("b1",), ("b1", "cut"), ("b1", "edges"), ("sdnn", "edges", 3))]
    + [("cut_percentiles", "b1"), ("group", "age_to"), ("origin", "created")]
)


@pytest.mark.slow
@given(st.builds(changed, places, json_values) | st.binary(max_size=200))
def test_any_damage_gives_a_working_set_or_a_clear_error(content):
    try:
        norms = parse_norms(content, origin="n.json")
    except UserError as error:
        assert render(error.message, "ru").startswith("n.json: ")
    else:
        assert all(
            0 < scale.place(50).percentile < 100 for scales in norms.windows.values() for scale in scales.values()
        )
