"""`open`: everything from a folder of recordings to the page."""

import logging
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path
from typing import Unpack

from phoneport.api.inputs import Options, PathLike, check_options
from phoneport.web.folder_page import FolderPage
from phoneport.web.server import Server
from phoneport.workspace.folder import Workspace
from phoneport.workspace.upkeep import Upkeep

log = logging.getLogger(__name__)


def open_folder(
    folder: PathLike,
    *,
    work: PathLike | None = None,
    port: int | None = None,
    browser: bool = True,
    source: PathLike | None = None,
    encoder: PathLike | None = None,
    text: PathLike | None = None,
    defaults: bool = False,
    **options: Unpack[Options],
) -> None:
    """Serve the page until interrupted, and meanwhile adapt, index and draft what has changed.

    With no options for `adapt`, those of the last run hold, unless `defaults` is set.
    """
    check_options(options, Options)
    given = {"source": source, "encoder": encoder, "text": text, **options}
    chosen = given if defaults or any(given.values()) else None
    with closing(Workspace(Path(folder), Path(work) if work else None, chosen)) as space:
        upkeep = Upkeep(space)
        with Server(FolderPage(upkeep), port) as server, suppress(KeyboardInterrupt):
            if chosen is None and space.options:
                kept = ", ".join(f"{name} {value}" for name, value in space.options.items())
                log.info("As last time (--defaults forgets them): %s", kept)
            upkeep.read()
            print(f"Open {server.url} in a browser. Ctrl+C stops the server.")
            print(f"The model, index, drafts and your corrections are in {space.work}", flush=True)
            upkeep.jobs.start(upkeep.update)
            if browser:  # Some browsers hold up the caller until they are closed.
                threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
            try:
                server.serve_forever()
            finally:
                upkeep.jobs.stop()
