"""Saying why the first commands after installing are slow."""

import logging

from numba.core import event

log = logging.getLogger(__name__)


class _Notice(event.Listener):
    said = False

    def on_start(self, _: event.Event) -> None:
        """Numba tells of a kernel only if its cache lacks it."""
        if not self.said:
            self.said = True
            log.info("Compiling kernels for this computer. This takes some seconds, and only once")

    def on_end(self, _: event.Event) -> None:
        pass


def announce_compiling() -> None:
    event.register("numba:compile", _Notice())
