"""How a command or a step ends: an exit status and one line, not a traceback."""

import errno
import io
import logging
import os
import sys
from collections.abc import Callable

from phoneport.errors import InputError

# Not tempfile.gettempdir, which tries to write there.
TEMPORARY = os.environ.get("TEMP", "/tmp")


def use_utf8() -> None:
    """On Windows, output that goes to a file or a pipe would be in a code page without IPA."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def guarded(work: Callable[[], int | None]) -> int:
    """Run `work` with logging on stderr, and turn expected failures into an exit status."""
    logging.basicConfig(format="%(message)s")
    logging.getLogger("phoneport").setLevel(logging.INFO)
    use_utf8()
    try:
        status = work() or 0
        sys.stdout.flush()
    except InputError as error:
        print(f"phoneport: error: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has left; keep the final flush from failing again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        place = f"{error.filename2 or error.filename}: " if error.filename else ""
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        if full and not place:  # a write to an open file does not say which
            place = f"the output's folder, or {os.environ.get('TMPDIR', TEMPORARY)} (TMPDIR): "
        remedy = ". Free some space and run the same command again" if full else ""
        print(f"phoneport: error: {place}{error.strerror or error}{remedy}", file=sys.stderr)
        return 1 if full else 2
    except KeyboardInterrupt:
        print("phoneport: interrupted", file=sys.stderr)
        return 130
    return status
