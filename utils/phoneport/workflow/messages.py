"""What a run tells its user, out of all that Snakemake and the steps write."""

import logging
import re
import shutil
import sys
from collections import deque
from collections.abc import Iterable
from pathlib import Path

from phoneport.errors import InputError

log = logging.getLogger(__name__)
STEP_ERROR = "phoneport: error: "
FULL_DISK = re.compile("No space left on device|Disk quota exceeded")
RULE_FILE_ERROR = re.compile(r"^InputError in file .*\n(.+)", re.MULTILINE)
PROBLEMS_SHOWN, LINES_SHOWN = 5, 40
FULL_BELOW_BYTES = 1 << 16


def follow(lines: Iterable[str]) -> str:
    """Show one line for each job that Snakemake starts. Returns the end of what it said."""
    started, total, has_all, tail = 0, 0, False, deque[str](maxlen=LINES_SHOWN)
    for line in lines:
        tail.append(line)
        if match := re.fullmatch(r"total\s+(\d+)\s*", line):
            total = int(match[1]) - has_all
        elif re.fullmatch(r"all\s+1\s*", line):
            has_all = True  # counted by Snakemake, but no work
        elif match := re.fullmatch(r"\s+log: log/(\S+)\.log\s*", line):
            started += 1
            log.info("[%d/%d] %s", started, total, match[1])
    return "".join(tail)


def report_set_aside(out: Path) -> None:
    for path in sorted(out.glob("data/*/set_aside.txt")):
        if lines := path.read_text(encoding="utf-8").splitlines():
            shown = "\n  ".join(lines[:PROBLEMS_SHOWN])
            log.warning("%d set aside, as listed in %s:\n  %s", len(lines), path, shown)


def report_failure(out: Path, started: float, snakemake_said: str) -> int:
    """Repeat what the failed steps said, or else what Snakemake did. Returns the exit status."""
    if match := RULE_FILE_ERROR.search(snakemake_said):
        raise InputError(match[1])
    logs = (path for path in sorted(out.glob("log/**/*.log")) if path.stat().st_mtime >= started)
    texts = {path: path.read_text(encoding="utf-8", errors="replace") for path in logs}
    explained = {path: text for path, text in texts.items() if STEP_ERROR in text}
    for path, text in explained.items():
        log.error("%s\n  (from %s)", text[text.rindex(STEP_ERROR) :].strip(), path)
    full = any(map(FULL_DISK.search, [snakemake_said, *texts.values()]))
    if explained:
        return 1 if full else 2
    if full or shutil.disk_usage(out).free < FULL_BELOW_BYTES:
        remedy = "Free some space and run the same command again"
        log.error("%s%s: the disk is full. %s", STEP_ERROR, out, remedy)
        return 1
    sys.stderr.write(snakemake_said)
    for path, text in texts.items():
        if "Traceback" in text:
            log.error("%s\n  (from %s)", "\n".join(text.splitlines()[-LINES_SHOWN:]), path)
    return 1
