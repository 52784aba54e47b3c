"""`serve`: the workbench in the browser."""

from contextlib import suppress
from typing import Annotated

from fscreen.cli.framework import command, group, option
from fscreen.cli.options import Common
from fscreen.cli.output import show, warn
from reports.wording import text

app = group("cli.about")


@command(app, "serve", "web.serve")
def serve(
    common: Common,
    port: Annotated[int, option("web.serve_port", "--port", min=0, max=65535, metavar="N")] = 0,
    no_browser: Annotated[bool, option("web.serve_no_browser", "--no-browser")] = False,
) -> None:
    import threading
    import webbrowser

    from fscreen.web.server import Workbench

    lab = common.lab
    lab.people()  # a folder that cannot serve as a lab is reported here, not on every page
    workbench = Workbench(lab, common.lang, port=port)
    show(workbench.address)
    warn(text("web.serving", common.lang, folder=lab.archive.folder))
    if not no_browser:  # opening one may block until it is closed
        threading.Thread(target=webbrowser.open, args=(workbench.address,), daemon=True).start()
    with suppress(KeyboardInterrupt):
        workbench.run()
