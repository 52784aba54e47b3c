"""The setup file's whole life in a fresh Windows account under Wine: python -m installer.trial"""

import io
import re
import shutil
import sqlite3
import time
import zipfile
from collections.abc import Callable
from contextlib import closing
from typing import TypeVar

import httpx
from pypdf import PdfReader

from installer.tools import HERE, SETUP
from installer.wine import ACCOUNT, Wine, fresh_wine
from screening.simulation.intervals import simulate_rr
from screening.version import VERSION

Found = TypeVar("Found")

NAME = "Смоделированная Анна Ильинична"
LAB = "Учебная лаборатория"
AT_WORK = 3
_PATIENCE_S = 600
_STAY_AWAKE = "from wakepy import keep\nwith keep.presenting() as mode: print(mode.active)"
_REGISTERED = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\fscreen"
_USERS_PATH = ";".join(rf"C:\Программы\{number}" for number in range(100))  # longer than NSIS's texts


def require(holds: object, claim: str) -> None:
    print(f"{'ok' if holds else 'FAILED'}: {claim}", flush=True)
    if not holds:
        raise SystemExit(1)


def awaited(condition: Callable[[], Found], what: str) -> Found:
    deadline = time.monotonic() + _PATIENCE_S
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise SystemExit(f"FAILED: waited in vain for {what}")
        time.sleep(0.1)
    return found


def answers(pages: httpx.Client) -> bool:
    try:
        return pages.get("/").is_success
    except httpx.TransportError:
        return False


def first_page(report: bytes) -> str:
    return " ".join(PdfReader(io.BytesIO(report)).pages[0].extract_text().split())


def recording(seed: int) -> bytes:
    return "\r\n".join(f"{rr:.0f}" for rr in simulate_rr(mean_nn=900, sdnn=55, b1=0.5, seed=seed)).encode()


class Trial:
    def __init__(self, wine: Wine) -> None:
        self.wine = wine
        local = wine.profile / "AppData" / "Local"
        self.installed, self.lab, self.log = local / "Programs/fscreen", local / "fscreen", local / "fscreen-settings"
        self.runtime, self.icon = self.installed / "runtime", wine.profile / "Desktop" / "fscreen.lnk"
        self.menu = wine.profile / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/fscreen"
        self.opened = wine.prefix / "drive_c" / "opened.txt"
        self.opened.touch()
        # The account's default browser writes down where it is sent, and this program goes there.
        wine.set(r"HKCR\http\shell\open\command", "", r'cmd /c echo "%1">>C:\opened.txt')
        wine.set(r"HKCU\Environment", "Path", _USERS_PATH)

    def install(self) -> None:
        began = time.monotonic()
        self.wine.must(SETUP, "/S", "/LANG=ru")
        print(f"Setup of {SETUP.stat().st_size / 1e6:.1f} MB took {time.monotonic() - began:.0f} s")
        require(self.icon.exists() and len(list(self.menu.glob("*.lnk"))) == 3, "icons on the desktop and in the menu")
        require(VERSION in self.wine.must("reg", "query", _REGISTERED), "listed among the installed programs")
        require(self._users_path() == f"{_USERS_PATH};{self.wine.named(self.runtime / 'bin')}", "added to a long PATH")
        licences = (self.runtime / "LICENSES.txt").read_text(encoding="utf-8-sig")
        require(all(name in licences for name in ("\nopenssl ", "\nnumpy ", "Open Font License")), "licences")

    def press_icon(self) -> httpx.Client:
        before, began = len(self.opened.read_text().split()), time.monotonic()
        self.wine.must("start", self.wine.named(self.icon))
        address = httpx.URL(awaited(lambda: re.findall('"(.+)"', self.opened.read_text())[before:], "a browser")[0])
        pages = httpx.Client(base_url=address.join("/"), trust_env=False, timeout=_PATIENCE_S, follow_redirects=True)
        page = pages.get(address).raise_for_status().text
        require('<html lang="ru"' in page, f"a Russian page, {time.monotonic() - began:.1f} s after the icon")
        return pages

    def answer_the_welcome(self, pages: httpx.Client) -> None:
        require(pages.get("/start").url.path == "/welcome", "a first start asks for the lab's name and a backup folder")
        (backups := self.wine.profile / "Documents" / "Резервные копии").mkdir()
        pages.post("/welcome", data={"name": LAB, "backup_folder": self.wine.named(backups)}).raise_for_status()
        require(list(backups.glob("*.sqlite")) and pages.get("/start").url.path == "/", "a backup, then the journal")

    def screen_a_person(self, pages: httpx.Client) -> tuple[str, bytes]:
        """Returns the report's address and the report."""
        pages.post("/people", data={"lab_id": "К-1", "name": NAME}).raise_for_status()
        files = [("files", (f"К-1 {word}.txt", recording(seed))) for seed, word in enumerate(("лёжа", "до", "после"))]
        pages.post("/people/1/import/files", files=files).raise_for_status()
        chosen = r'name="(\w+_file)"(?:(?!</select>).)*?value="(\w+)"\s+selected'
        form = dict(re.findall(chosen, pages.get("/people/1/import").text, re.DOTALL))
        require(len(form) == 3, "the import page has paired three files with the stages")
        result = pages.get(pages.post("/people/1/import", data=form).raise_for_status().json()["go"]).text
        address = re.findall(r'href="([^"]+/report\.pdf)', result)[0]
        report = pages.get(address).raise_for_status().content
        words = first_page(report)
        require(all(word in words for word in (LAB, NAME, "ФС1", "Норма")), "a Russian PDF with the name and the class")
        return address, report

    def use_the_rest(self, pages: httpx.Client) -> None:
        pictures = re.findall(r'src="(/guide/[^"]+)"', pages.get("/guide").text)
        assets = [*pictures, "/packages/plotly.js", "/packages/font-Regular.ttf", "/lab/table"]
        require(pictures and all(pages.get(asset).is_success for asset in assets), "guide, charts, font and workbook")
        stages = [(person, stage) for person in range(1, 13) for stage in ("supine", "pre", "post")]
        files = [("folder", (f"Группа/{p}_{s}.txt", recording(10 + seed))) for seed, (p, s) in enumerate(stages)]
        pages.post("/batch", files=files).raise_for_status()
        awaited(lambda: not pages.get("/jobs/batch").json()["running"], "the batch")
        reports = zipfile.ZipFile(io.BytesIO(pages.get("/batch/reports.zip").raise_for_status().content)).namelist()
        require(sum(name.endswith(".pdf") for name in reports) >= 12, "a batch of 12 people with no console")
        require(not list(self.lab.glob("scratch/*/")), "no copies are left behind")
        command = self.runtime / "bin" / "fscreen.exe"
        require(NAME in self.wine.must(command, "people", "list"), "the command line reads the same lab, in Cyrillic")
        imported = int(self._python(self.wine.named(HERE / "import_all.py")).split()[-1])
        require(imported > 100, f"all {imported} modules that the product has or names can be imported")
        require("True" in self._python("-c", _STAY_AWAKE), "Windows takes the request to stay awake")

    def upgrade(self, pages: httpx.Client) -> None:
        (stale := self.runtime / "Lib" / "site-packages" / "of_the_old_version.py").touch()
        here = "/people/1/record"
        pages.post(f"{here}/connect", data={"source": "simulator"}).raise_for_status()
        awaited(lambda: pages.post(f"{here}/start", data={"part": "supine"}).is_success, "a recording")
        statuses = {self.wine.run(SETUP, "/S")[0], self._uninstall_and_wait()}
        require(statuses == {AT_WORK}, f"setup and the uninstaller refuse during a recording, with status {statuses}")
        require(not pages.post(f"{here}/disconnect").is_success and stale.exists(), "the recording goes on")
        pages.post(f"{here}/stop").raise_for_status()
        awaited(lambda: pages.post(f"{here}/disconnect").is_success, "the recording to end")
        self.wine.must(SETUP, "/S")
        require(not answers(pages) and not stale.exists(), "an upgrade stops the idle workbench and replaces all files")
        require(self._users_path().count("fscreen") == 1, "PATH has the command once")

    def fail_to_start(self) -> None:
        """As when a virus scanner has taken a file. The window waits for the user, so another program reads it."""
        taken = self.runtime / "Lib" / "site-packages" / "uvicorn"
        taken.rename(self.wine.prefix / "taken")
        shown = self._python(self.wine.named(HERE / "watch_windows.py"), self.wine.named(self.icon))
        (self.wine.prefix / "taken").rename(taken)
        print(shown.strip())
        require("запускается" in shown and "Не удалось запустить" in shown, "a start and its failure are shown")
        log = (self.log / "log.txt").read_text(encoding="utf-8")
        require("ModuleNotFoundError uvicorn" in log and ACCOUNT not in log, "the log has the cause and no name")

    def uninstall(self, pages: httpx.Client) -> None:
        self.wine.must(self.installed / "uninstall.exe", "/S")  # goes on in a copy of itself
        awaited(lambda: not self.icon.exists() and self.wine.run("reg", "query", _REGISTERED)[0], "the uninstaller")
        left = [path for path in (self.installed, self.icon, self.menu) if path.exists()]
        require(not (left or answers(pages)), "uninstalling stops the workbench and leaves no files or icons")
        require(self._users_path() == _USERS_PATH, "PATH is as it was")

    def read_the_archive(self, report: bytes) -> None:
        from fscreen.lab import Lab

        lab = Lab(self.lab)
        with closing(sqlite3.connect(lab.archive.file)) as db:
            sound = db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        same = first_page(lab.report(lab.history("К-1")[0].key, lang="ru")) == first_page(report)
        require(sound and same and len(lab.screenings()) == 13, "the archive is whole")

    def _python(self, *arguments: str) -> str:
        return self.wine.must(self.runtime / "python.exe", "-I", *arguments)

    def _uninstall_and_wait(self) -> int:
        copy = shutil.copy(self.installed / "uninstall.exe", self.wine.prefix / "drive_c")
        return self.wine.run(copy, "/S", r"_?=C:\unused")[0]  # with this, it does not hand over to another copy

    def _users_path(self) -> str:
        exported = self.wine.prefix / "drive_c" / "environment.reg"
        self.wine.must("reg", "export", r"HKCU\Environment", self.wine.named(exported), "/y")
        return re.findall('"Path"="(.*)"', exported.read_text(encoding="utf-16"))[0].replace("\\\\", "\\")


def main() -> None:
    with fresh_wine() as wine:
        trial = Trial(wine)
        try:
            trial.install()
            pages = trial.press_icon()
            trial.answer_the_welcome(pages)
            address, report = trial.screen_a_person(pages)
            require(trial.press_icon().base_url == pages.base_url, "a second start reaches the same server")
            trial.use_the_rest(pages)
            trial.upgrade(pages)
            trial.fail_to_start()
            pages = trial.press_icon()
            require(pages.get(address).content == report, "the new version has the old report")
            pages.post("/quit").raise_for_status()
            awaited(lambda: not answers(pages), "Quit")
            trial.uninstall(trial.press_icon())
            trial.read_the_archive(report)
        except BaseException:
            print(*(log.read_text(encoding="utf-8") for log in trial.log.glob("log.txt")))
            raise


if __name__ == "__main__":
    main()
