"""From 1 MB on, a form takes another way through the server."""

import tempfile

import pytest

from tests.fscreen.web.steps import enrolled, screened, write_ecg
from tests.simulated import stage_files

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    content = write_ecg(tmp_path_factory.mktemp("large") / "ecg.edf", [780, 820] * 1400).read_bytes()
    assert len(content) > 2**20
    return "1 supine.edf", content


@pytest.mark.parametrize(
    ("address", "field", "fields", "refusal"),
    [
        ("/people/1/record/connect", "supine", {"source": "replay"}, None),
        ("/people/1/import/files", "files", {}, None),
        ("/screenings/1/correct/files", "files", {}, None),
        ("/batch", "folder", {}, None),
        ("/batch", "roster", {}, None),
        ("/study", "folder", {}, None),
        ("/norms/build", "folder", {"name": "Ours"}, None),
        ("/norms/sets/1/compare", "folder", {}, None),
        ("/norms/import", "file", {}, "1 supine.edf"),
        ("/lab/restore", "file", {}, "1 supine.edf"),
    ],
)
def test_every_upload_takes_a_large_file_and_keeps_it_out_of_the_systems_folder(
    client, lab, large, tmp_path, monkeypatch, address, field, fields, refusal
):
    if "correct" in address:
        screened(lab, stage_files(tmp_path, seconds=240))
        client.get("/screenings/1/correct").raise_for_status()
    else:
        enrolled(lab)
    folders, spill = [], tempfile.TemporaryFile
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **how: folders.append(how["dir"]) or spill(**how))
    answer = client.post(address, data=fields, files={field: large})
    assert answer.status_code == (422 if refusal else 200), answer.text
    assert not refusal or refusal in answer.json()["error"]
    assert folders
    assert None not in folders


def test_a_route_with_form_parameters_reads_a_large_form_too(client, lab, large):
    enrolled(lab)
    small = client.post("/people/1/merge/2", data={"keep": "1"})
    answer = client.post("/people/1/merge/2", data={"keep": "1"}, files={"file": large})
    assert (answer.status_code, answer.text) == (small.status_code, small.text)
