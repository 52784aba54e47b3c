import io
import os
import tempfile
from datetime import date, datetime
from pathlib import Path

import openpyxl

from reports.tables import xlsx_bytes


def test_no_cell_passes_through_the_systems_temporary_folder(tmp_path, monkeypatch):
    passed, remove = [], os.remove

    def read_first(path):
        passed.append(Path(path).read_bytes())
        remove(path)

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr("os.remove", read_first)
    xlsx_bytes({"people": [["name"], ["Simulated"]]})
    passed += [file.read_bytes() for file in tmp_path.iterdir() if file.is_file()]
    assert not any(b"Simulated" in content for content in passed)


def test_each_kind_of_cell_reads_back_as_it_was():
    cells = ["=1+1", " <a> & Ёж\r\n", 7, -0.125, 1e-20, True, None, datetime(2020, 2, 29, 10, 30)]
    rows = [["heading"], [*cells, date(1990, 1, 2), float("nan"), "a\x00b"]]
    first, empty = openpyxl.load_workbook(io.BytesIO(xlsx_bytes({"first": rows, "empty": []})))
    assert [cell.value for cell in first[2]] == [*cells, datetime(1990, 1, 2), None, "a b"]
    assert (first["A1"].font.b, first["A2"].font.b, first["A2"].data_type) == (True, False, "s")
    assert (first.freeze_panes, first["I2"].number_format, list(empty.values)) == ("A2", "yyyy-mm-dd", [])
