"""How a command or a step ends: an exit status and one line, not a traceback."""

import errno
import io
import logging
import os
import sys
from collections.abc import Callable

from phoneport.errors import InputError


def guarded(work: Callable[[], int | None]) -> int:
    """Run `work` with logging on stderr, and turn expected failures into an exit status."""
    logging.basicConfig(format="%(message)s")
    logging.getLogger("phoneport").setLevel(logging.INFO)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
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
            place = f"the output's folder, or {os.environ.get('TMPDIR', '/tmp')} (TMPDIR): "
        remedy = ". Free some space and run the same command again" if full else ""
        print(f"phoneport: error: {place}{error.strerror or error}{remedy}", file=sys.stderr)
        return 1 if full else 2
    except KeyboardInterrupt:
        print("phoneport: interrupted", file=sys.stderr)
        return 130
    return status
