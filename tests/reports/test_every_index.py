"""An index that is listed in screening/hrv/indices.py reaches every output."""

import pytest

import fscreen
from reports import screening_table
from reports.pdf.person import person_report
from reports.screening_table import screening_rows
from reports.tables import window_rows
from reports.terms import index_label, index_value, term
from reports.wording import entries
from screening.hrv import indices
from screening.hrv.indices import INDEX_TABLE, INDICES, PAPER_INDICES
from tests.reports.reading import pages, plain
from tests.simulated import simulated_screening


@pytest.fixture(scope="module")
def screening():
    return simulated_screening()


def test_every_index_is_named_in_both_languages():
    unnamed = [key for key in INDICES if not entries("terms").get(key, {}).keys() >= {"en", "ru"}]
    assert not unnamed, f"add {unnamed} to norms/wording/terms.toml"


def test_every_index_is_in_the_json_the_frames_and_the_windows_table(screening):
    headings = {
        "the JSON": fscreen.to_json(screening)["stages"]["supine"]["indices"],
        "screenings_frame": fscreen.screenings_frame(screening).dropna(axis=1).columns,
        "windows_frame": fscreen.windows_frame(screening).dropna(axis=1).columns,
        "the windows' table": window_rows(screening.parts.items())[0],
    }
    assert [
        f"{key} is not in {where}" for where, found in headings.items() for key in INDICES if key not in found
    ] == []


@pytest.mark.parametrize("names", [True, False])
def test_every_index_is_in_the_table_of_screenings(screening, names):
    row = dict(zip(*screening_rows([screening], "en", names=names), strict=True))
    found = {key: row.get(f"{term('pre', 'en')}: {index_label(key, 'en')}") for key in INDICES}
    assert found == pytest.approx(screening.stages["pre"].indices, abs=1e-4)


def test_an_added_index_moves_no_column_of_that_table(screening, monkeypatch):
    monkeypatch.setattr(screening_table, "PAPER_INDICES", PAPER_INDICES[:-1])
    monkeypatch.setattr(screening_table, "INDICES", PAPER_INDICES[:-1])
    before = screening_rows([screening], "en")[0]
    monkeypatch.setattr(screening_table, "INDICES", PAPER_INDICES)
    added = [f"{term(stage, 'en')}: {index_label(PAPER_INDICES[-1], 'en')}" for stage in screening.stages]
    assert screening_rows([screening], "en")[0] == [*before, *added]


@pytest.mark.slow
@pytest.mark.parametrize("lang", ["en", "ru"])
def test_every_index_has_its_row_in_the_report(screening, lang):
    def row(key):
        values = (index_value(key, result.indices[key], lang) for result in screening.stages.values())
        return plain(" ".join([index_label(key, lang), *values]))

    printed = " ".join(pages(person_report(screening, lang)))
    missing = [key for key in INDICES if row(key) not in printed]
    assert not missing, f"the table of indices in reports/pdf/sections/evidence_page.py lacks {missing}"


@pytest.mark.parametrize(
    ("table", "named"),
    [
        (INDEX_TABLE | {"uncomputed": INDEX_TABLE["sdnn"]}, "uncomputed"),
        ({key: index for key, index in INDEX_TABLE.items() if key != "rmssd"}, "rmssd"),
    ],
)
def test_an_index_that_is_only_listed_or_only_computed_is_named(monkeypatch, table, named):
    monkeypatch.setattr(indices, "INDEX_TABLE", table)
    with pytest.raises(LookupError, match=f"{named}.*window_indices.*INDEX_TABLE"):
        simulated_screening()
