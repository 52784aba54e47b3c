import logging
import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

from fscreen.launcher import log, start
from fscreen.web.running import WorkbenchLock
from screening.support.home import home_folder
from tests.screening.sensors.rig import wait_for

pytestmark = pytest.mark.slow

NAME = "Ёлкина"
PATIENCE_S = 300
CHECKOUT = Path(__file__).parents[3]
# As the icon runs it: with no streams. The browser is a stand-in that writes down where it was sent.
ICON = """
import os, sys, webbrowser
from fscreen.launcher.start import main
def note(address):
    with open(os.environ["OPENED"], "a") as opened:
        return opened.write(address + "\\n")
webbrowser.open, sys.stdout, sys.stderr = note, None, None
main()
"""


@pytest.fixture
def opened(tmp_path, monkeypatch):
    file = tmp_path / "opened.txt"
    file.touch()
    monkeypatch.setenv("OPENED", str(file))
    return lambda count: wait_for(lambda: len(found := file.read_text().split()) >= count and found, PATIENCE_S)


@contextmanager
def python(*arguments):
    with subprocess.Popen([sys.executable, *arguments], cwd=CHECKOUT, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def stopped():
    with python("-m", "fscreen.launcher", "--stop") as stopper:
        return stopper.wait(PATIENCE_S)


@contextmanager
def visiting(address):
    with httpx.Client(base_url=httpx.URL(address).join("/"), trust_env=False, timeout=PATIENCE_S) as client:
        client.get(address, follow_redirects=True).raise_for_status()
        yield client


def test_a_double_press_of_the_icon_gives_one_workbench_and_quit_ends_it(opened, private_lab):
    with python("-c", ICON) as one, python("-c", ICON) as other:
        first, second = opened(2)
        assert first == second
        with python("-m", "fscreen", "serve", "--no-browser") as command:
            assert command.stdout.read().strip() == first.replace("/start", "/")
        assert not private_lab.exists()
        with visiting(first) as client:
            assert "The workbench is closed" in client.post("/quit").text
        assert (one.wait(PATIENCE_S), other.wait(PATIENCE_S)) == (0, 0)
    assert not list(home_folder().glob("running/*.json"))


def test_after_a_killed_workbench_the_icon_starts_anew_even_on_a_damaged_archive(opened, private_lab):
    private_lab.mkdir()
    (private_lab / "archive.sqlite").write_bytes(b"not an archive" * 100)
    with python("-c", ICON):
        opened(1)
    with python("-c", ICON):
        first, second = opened(2)
        assert first != second
        assert httpx.get(second.replace("/start", "/guide"), trust_env=False, timeout=PATIENCE_S).is_success
    assert (private_lab / "archive.sqlite").read_bytes() == b"not an archive" * 100


def test_a_named_port_or_another_lab_gets_a_server_of_its_own_and_an_upgrade_stops_them_all(opened, tmp_path):
    serve = ["-m", "fscreen", "serve", "--no-browser"]
    with python("-c", ICON) as icon:
        ports = {httpx.URL(opened(1)[0]).port}
        with python(*serve, "--port", "0") as beside, python(*serve, "--lab", tmp_path / "other") as other:
            ports |= {httpx.URL(server.stdout.readline().strip()).port for server in (beside, other)}
            assert len(ports) == 3
            assert stopped() == 0
            assert [server.wait(PATIENCE_S) for server in (icon, beside, other)] == [0, 0, 0]


def test_an_upgrade_does_not_stop_a_workbench_with_a_sensor_on_a_person(opened):
    with python("-c", ICON) as icon, visiting(opened(1)[0]) as client:
        client.post("/people", data={"lab_id": "1"}).raise_for_status()
        client.post("/people/1/record/connect", data={"source": "simulator"}).raise_for_status()
        assert stopped() == start.AT_WORK
        client.post("/people/1/record/disconnect").raise_for_status()
        assert (stopped(), icon.wait(PATIENCE_S)) == (0, 0)


def test_a_settings_folder_that_cannot_be_written_does_not_keep_the_workbench_from_starting(opened):
    home_folder().write_text("a file in its place")
    with python("-c", ICON), visiting(opened(1)[0]) as client:
        assert client.get("/guide").is_success


@pytest.fixture
def launch(monkeypatch):
    """Runs the launcher in this process, and returns its exit status and the words of its windows."""
    shown = []
    monkeypatch.setattr("fscreen.launcher.dialogs.alert", shown.append)
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)  # the launcher sets its own

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fscreen", *arguments])
        with pytest.raises(SystemExit) as ended:
            start.main()
        return ended.value.code, "\n".join(shown)

    yield run
    logging.getLogger("fscreen").setLevel(logging.NOTSET)


def test_a_failure_to_start_is_shown_and_logged_without_names(launch, monkeypatch):
    def fail(*_):
        logging.getLogger("some.package").error("cannot read %s", NAME)
        raise PermissionError(13, "Permission denied", f"{NAME}.txt")

    monkeypatch.setattr("fscreen.web.server.Workbench", fail)
    status, shown = launch("--lang", "ru")
    assert status == start.FAILED
    assert shown.startswith("Не удалось запустить fscreen")
    assert shown.endswith(str(home_folder() / "log.txt"))
    written = (home_folder() / "log.txt").read_text(encoding="utf-8")
    assert "PermissionError 13" in written
    assert f'File "launcher{os.sep}start.py"' in written
    assert NAME not in written


def test_a_missing_part_of_the_program_asks_for_the_setup_file(launch, monkeypatch):
    monkeypatch.setitem(sys.modules, "fscreen.web.server", None)
    assert "(fscreen.web.server); a virus scanner may have removed it. Run the setup file" in launch()[1]


def test_a_slip_in_the_shortcut_is_shown(launch):
    assert "--lang" in launch("--lang", "de")[1]


def test_a_running_workbench_that_never_answers_is_reported(launch, monkeypatch, private_lab):
    from fscreen.web import running

    monkeypatch.setattr(running, "_PATIENCE_S", 0.5)
    with running.lock_or_address(private_lab) as found:
        assert isinstance(found, WorkbenchLock)
        assert "already running, but does not answer" in launch()[1]


def test_the_log_does_not_grow_without_end(tmp_path, monkeypatch):
    monkeypatch.setattr(log, "_LARGEST", 1000)
    handler = log.NamelessLog(tmp_path / "log.txt")
    for _ in range(200):
        handler.emit(logging.makeLogRecord({"name": "fscreen.launcher", "msg": "started"}))
    assert 1000 < sum(file.stat().st_size for file in tmp_path.glob("log*")) < 2200


def test_a_users_own_modules_in_the_current_folder_do_not_stand_in_for_ours(tmp_path):
    for name in ("reports", "screening", "norms", "statistics"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the user\\'s own')")
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    subprocess.run([sys.executable, "-m", "fscreen", "norms", "list"], cwd=tmp_path, env=environment, check=True)
