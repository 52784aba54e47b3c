"""Install the product as users do, and use it from outside the checkout: python -m tools.check_install SCRATCH_DIR"""

import os
import re
import subprocess
import sys
import urllib.request
import venv
from pathlib import Path

from pypdf import PdfReader

CHECKOUT = Path(__file__).resolve().parent.parent


def run(*command: object, folder: Path, quiet: bool = True) -> None:
    output = subprocess.DEVNULL if quiet else None
    subprocess.run([str(word) for word in command], cwd=folder, check=True, stdout=output)


def isolate(scratch: Path) -> None:
    """From this user's lab and settings, and from any copy of the product but the installed one."""
    os.environ.update(FSCREEN_HOME=str(scratch / "home"), FSCREEN_LAB=str(scratch / "lab"))
    os.environ.pop("PYTHONPATH", None)


def check(name: str, scratch: Path, *source: object) -> None:
    folder = scratch / f"Установка {name}"
    venv.create(folder / "venv", with_pip=True)
    scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "python", "-m", "pip", "install", "--no-compile", *source, folder=folder)
    for ours in ("reports", "screening", "norms"):
        (folder / f"{ours}.py").write_text("raise SystemExit('A file of the user stood in for a package of ours')")
    run(scripts / "python", "-m", "fscreen", "demo", "--lang", "ru", "--out", "пример", folder=folder)
    if "Норма" not in PdfReader(folder / "пример" / "demo_report.pdf").pages[0].extract_text():
        raise SystemExit(f"{name}: the Russian report lacks its class")
    check_pages(scripts / "fscreen", folder)
    print(f"{name}: the demo, a Russian report and the web app work")


def check_pages(program: Path, folder: Path) -> None:
    """The first page and the guide, and every script, style sheet and picture that they name."""
    command = [str(program), "serve", "--no-browser", "--port", "0", "--lab", "lab"]
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            printed = (re.search(r"(http://127\.0\.0\.1:\d+)\S*", line) for line in server.stdout or ())
            address = next(filter(None, printed))
            page = browser.open(address[0], timeout=300).read().decode()
            page += browser.open(f"{address[1]}/guide", timeout=300).read().decode()
            assets = re.findall(r'(?:src|href)="(/[^"]+\.(?:js|css|png))', page)
            kinds = {Path(asset).suffix for asset in assets}
            if len(kinds) < 3 or not all(browser.open(address[1] + asset, timeout=300).read() for asset in assets):
                raise SystemExit(f"{program}: the pages lack their scripts, styles or pictures")
        finally:
            server.terminate()


if __name__ == "__main__":
    scratch = Path(sys.argv[1]).resolve()
    isolate(scratch)
    run(sys.executable, "-m", "pip", "wheel", CHECKOUT, "--wheel-dir", "wheels", folder=scratch)
    check("wheel", scratch, "--no-index", "--find-links", scratch / "wheels", "fscreen")
    check("git", scratch, f"git+{CHECKOUT.as_uri()}")
