import re
import socket
import subprocess
import sys

import httpx
import pytest

from fscreen.web import guard
from fscreen.web.server import Workbench
from norms.messages import UserError
from tests.fscreen.web.driving import serving
from tests.fscreen.web.steps import LAB_ID, NAME, enrolled, screened
from tests.simulated import stage_files

STAND_INS = {"part": "pre", "kind": "batch", "weight": "Regular"}


def every_request(server):
    """Each route of the application, so that a new one is covered without being listed."""
    for path, methods in server.app.openapi()["paths"].items():
        address = re.sub(r"{(\w+)}", lambda found: STAND_INS.get(found[1], "1"), path)
        yield from ((method.upper(), address) for method in methods)
    yield from (("GET", address) for address in ("/static/base.css", "/nowhere"))


def lab_contents(lab):
    return {path: path.read_bytes() for path in lab.archive.folder.rglob("*") if path.is_file()}


def test_without_the_token_or_from_elsewhere_no_route_gives_data_or_changes_anything(server, lab, tmp_path):
    screened(lab, stage_files(tmp_path))
    cookie, invitation = {"Cookie": f"fscreen-{server.port}={server.token}"}, {"token": server.token}
    strangers = [
        ({}, {}),
        ({}, {"token": "я" + server.token}),
        ({"Cookie": f"fscreen-{server.port}="}, {"token": ""}),
        ({"Cookie": f"fscreen-{server.port}={server.token[:-1]}"}, {}),
        (cookie | {"Host": f"lab.example:{server.port}"}, invitation),
        (cookie | {"Host": "127.0.0.1"}, invitation),
        (cookie | {"Origin": "http://lab.example"}, invitation),
        (cookie | {"Origin": f"http://127.0.0.1:{server.port + 1}"}, invitation),
        (cookie | {"Origin": "null"}, {}),
        (cookie | {"Sec-Fetch-Site": "same-site"}, {}),
    ]
    requests, before = list(every_request(server)), lab_contents(lab)
    assert {("POST", "/people/1/erase"), ("GET", "/lab/backup"), ("POST", "/people/1/record/start")} <= set(requests)
    form = {"confirmation": LAB_ID, "lab_id": "new", "name": "new", "conclusion": "new", "lang": "ru"}
    with httpx.Client(base_url=server.origin, trust_env=False) as stranger:
        answers = [
            stranger.request(method, address, headers=headers, params=query, data=form if method == "POST" else None)
            for headers, query in strangers
            for method, address in requests
        ]
        assert {answer.status_code for answer in answers} == {403}
        assert len({answer.text for answer in answers}) == 1
        assert "No access" in answers[0].text
        assert not stranger.cookies
        assert lab_contents(lab) == before
        assert NAME in stranger.get("/", headers=cookie | {"Origin": server.origin}).text


def test_the_token_is_kept_in_a_cookie_that_scripts_and_other_sites_do_not_get(client, server):
    assert client.get(server.address).headers["set-cookie"].endswith("HttpOnly; SameSite=Strict")


@pytest.mark.parametrize("address", ["/", "/static/page.js", "/nowhere", "/lab/table"])
def test_answers_are_not_stored_and_may_load_nothing_from_elsewhere(client, address):
    headers = client.get(address).headers
    assert (headers["cache-control"], headers["referrer-policy"]) == ("no-store", "same-origin")
    assert "default-src 'none'" in headers["content-security-policy"]
    assert "unsafe" not in headers["content-security-policy"]


def test_what_is_not_a_page_is_not_found(client):
    docs = ["/docs", "/redoc", "/openapi.json", "/static/%2e%2e/guard.py"]
    for address in [*docs, "/people/7", f"/people/{10**30}", "/people/x", "/screenings/0", "/norms/sets/2"]:
        answer = client.get(address, headers={"Accept": "text/html"})
        assert answer.status_code == 404, address
        assert "There is no such page" in answer.text


@pytest.mark.parametrize("declared", [True, False])
def test_an_upload_over_the_limit_is_refused_whether_or_not_it_declares_its_length(client, lab, monkeypatch, declared):
    enrolled(lab)
    monkeypatch.setattr(guard, "LARGEST_UPLOAD", 2**20)
    request = client.build_request("POST", "/people/1/import/files", files={"files": ("a.txt", b"800\n" * 2**18)})
    content = request.read() if declared else iter([request.read()])
    answer = client.post(request.url, content=content, headers={"Content-Type": request.headers["content-type"]})
    assert answer.status_code == 413
    assert "1 MB" in answer.json()["error"]
    assert not lab.archive.unfiled(1).exists()


@pytest.mark.slow
def test_a_fault_is_logged_without_what_it_quotes(lab, monkeypatch, caplog):
    def fail(_desk, words, **_):
        raise ValueError(words)

    monkeypatch.setattr("fscreen.web.pages.people._found", fail)
    with serving(lab) as server:
        address = f"{server.origin}/people/search?token={server.token}"
        answer = httpx.post(address, data={"words": NAME}, trust_env=False)
    assert answer.status_code == 500
    assert "ValueError" in caplog.text
    assert NAME not in caplog.text + answer.text


def test_a_port_in_use_is_named(server, lab):
    with pytest.raises(UserError, match=r"web\.port_taken"):
        Workbench(lab, "en", port=server.port)


def test_the_server_listens_on_loopback_alone(lab, monkeypatch):
    bound, create = [], socket.create_server
    monkeypatch.setattr(socket, "create_server", lambda address: bound.append(address[0]) or create(address))
    with serving(lab) as server, serving(lab) as second:
        assert bound == ["127.0.0.1"] * 2
        assert server.token != second.token


@pytest.mark.slow
def test_the_command_prints_a_working_address_and_nothing_of_the_requests(lab):
    command = [sys.executable, "-X", "utf8", "-m", "fscreen", "serve", "--no-browser", "--lang", "ru"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            address = httpx.URL(process.stdout.readline().strip())
            with httpx.Client(trust_env=False, timeout=120) as client:
                assert "Здесь пока никого нет" in client.get(address).text
                client.post(address.join("/people"), data={"lab_id": LAB_ID, "name": NAME}).raise_for_status()
        finally:
            process.terminate()
        assert process.stdout.read() == ""
        assert len(process.stderr.readlines()) == 1
    assert [person.name for person in lab.people()] == [NAME]


def test_a_large_upload_passes_through_the_lab_folder_and_not_the_systems(client, lab, tmp_path, monkeypatch):
    enrolled(lab)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "absent"))
    content = b"800\n" * 2**19
    client.post("/people/1/import/files", files={"files": ("a.txt", content)}).raise_for_status()
    assert content in [file.read_bytes() for file in lab.archive.unfiled(1).rglob("a.txt")]


def test_a_start_removes_the_copies_that_a_killed_program_left(lab):
    left = lab.archive.folder / "scratch" / "0123456789ab"
    left.mkdir(parents=True)
    (left / f"{NAME}.txt").write_text("800")
    with serving(lab) as server:
        httpx.get(f"{server.origin}/static/base.css", trust_env=False)
        assert list(left.parent.iterdir()) == []


@pytest.mark.slow
def test_leaving_a_page_while_it_sends_is_no_fault_of_the_program(lab, caplog):
    key = enrolled(lab)
    with serving(lab) as server, httpx.Client(trust_env=False, timeout=120) as client:
        client.get(server.address)
        host = server.origin.removeprefix("http://")
        cookie = "; ".join(f"{name}={value}" for name, value in client.cookies.items())
        head = f"POST /people/{key}/import/files HTTP/1.1\r\nHost: {host}\r\nCookie: {cookie}\r\nContent-Length: 99\r\n"
        head += "Content-Type: multipart/form-data; boundary=x\r\nExpect: 100-continue\r\n\r\n"
        with socket.create_connection(("127.0.0.1", int(host.split(":")[1])), timeout=120) as browser:
            browser.sendall(head.encode())
            assert b"100 Continue" in browser.recv(999)
        client.get(server.origin).raise_for_status()
    assert [record.getMessage() for record in caplog.records if record.name == "fscreen.web"] == []
