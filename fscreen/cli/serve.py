"""`serve`: the workbench in the browser."""

from contextlib import suppress
from typing import Annotated

from fscreen.cli.framework import command, group, option
from fscreen.cli.options import Common
from fscreen.cli.output import show, warn
from norms.messages import UserError
from reports.wording import text

app = group("cli.about")


@command(app, "serve", "web.serve")
def serve(
    common: Common,
    port: Annotated[int | None, option("web.serve_port", "--port", min=0, max=65535, metavar="N")] = None,
    no_browser: Annotated[bool, option("web.serve_no_browser", "--no-browser")] = False,
) -> None:
    import threading
    import webbrowser

    from fscreen.web.running import Address, lock_or_address

    lab = common.lab
    if lab.archive.folder.is_file():
        raise UserError("archive.not_a_folder", folder=lab.archive.folder)
    with lock_or_address(lab.archive.folder, beside_another=port is not None) as found:
        if isinstance(found, Address):
            show(found.of("/"))
            warn(text("launcher.already_open", common.lang))
            if not no_browser:
                webbrowser.open(found.of("/start"))
            return
        from fscreen.web.server import Workbench

        workbench = Workbench(lab, common.lang, port=port or 0)
        address = Address(workbench.port, workbench.token)
        found.announce(address)
        show(workbench.address)
        warn(text("web.serving", common.lang, folder=lab.archive.folder))
        if not no_browser:  # opening one may block until it is closed
            threading.Thread(target=webbrowser.open, args=(address.of("/start"),), daemon=True).start()
        with suppress(KeyboardInterrupt):
            workbench.run()
