"""Long work in the background, one job at a time, with its progress and messages."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from typing import Any

from phoneport.errors import InputError
from phoneport.parallel import WATCHER

log = logging.getLogger(__name__)
MOST_MESSAGES = 200


class _Stopped(BaseException):
    pass


class Jobs(logging.Handler):
    """As a handler, it keeps what the job's thread logs."""

    def __init__(self) -> None:
        super().__init__()
        self.error: str | None = None
        self._stage, self._step = "", ("", 0, 0)
        self._messages: deque[str] = deque(maxlen=MOST_MESSAGES)
        self._thread: threading.Thread | None = None
        self._starting, self._stopping = threading.Lock(), False

    @property
    def busy(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if threading.current_thread() is self._thread and message not in [*self._messages][-1:]:
            self._messages.append(message)

    def begin(self, stage: str) -> None:
        """Name what the job does next."""
        self._watch("", 0, None)
        self._stage = stage
        log.info("%s", stage)

    def _watch(self, label: str, done: int, total: int | None) -> None:
        if self._stopping:
            raise _Stopped
        self._step = label, done, total or 0

    def _run(self, work: Callable[[], None]) -> None:
        WATCHER.set(self._watch)
        logging.getLogger("phoneport").addHandler(self)
        try:
            work()
        except _Stopped:
            pass
        except (InputError, OSError) as error:
            self.error = str(error)
            log.error("Stopped: %s", error)
        except Exception as error:
            self.error = f"an unexpected {error!r}. The terminal has the details"
            log.exception("Stopped by an unexpected error")
        finally:
            logging.getLogger("phoneport").removeHandler(self)

    def start(self, work: Callable[[], None]) -> None:
        with self._starting:
            if self.busy:
                raise InputError("phoneport is still at work", remedy="Wait until it has finished")
            self.error, self._stage, self._step = None, "Starting", ("", 0, 0)
            self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
            self._thread.start()

    def stop(self) -> None:
        """End the job at its next step. What it had finished is kept."""
        self._stopping = True
        if self._thread:
            self._thread.join()

    def status(self) -> dict[str, Any]:
        step = dict(zip(("step", "done", "total"), self._step, strict=True))
        return {
            "busy": self.busy,
            "stage": self._stage,
            **step,
            "error": self.error,
            "messages": list(self._messages),
        }
