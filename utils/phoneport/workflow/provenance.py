"""run.json: what a run's results came from."""

import json
import platform
import subprocess
import sys
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

from phoneport.formats.stores.atomic import write_text
from phoneport.version import __version__
from phoneport.workflow import ROOT
from phoneport.workflow.recipe import Recipe, named_paths
from phoneport.workflow.shared import content_digest

DATA_TABLES = (
    "data/*/lexicon.txt",
    "data/*/keywords.txt",
    "data/*/*/text",
    "data/*/*/audio.sha256",
)


def _commit() -> str | None:
    if not (ROOT / ".git").exists():
        return None
    command = ["git", "-C", str(ROOT), "describe", "--always", "--dirty"]
    try:
        return subprocess.run(command, capture_output=True, text=True).stdout.strip() or None
    except FileNotFoundError:
        return None


def write_record(path: Path, recipe: Recipe, out: Path) -> None:
    inputs = {name: Path(name) for name in named_paths(recipe) if Path(name).is_file()}
    for pattern in DATA_TABLES:
        inputs |= {str(file.relative_to(out)): file for file in sorted(out.glob(pattern))}
    bundled = (Path(__file__).parents[1] / "models").glob("*/header.json")
    inputs |= {f"bundled model {header.parent.name}": header.parent for header in bundled}
    record = {
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": ["phoneport", *sys.argv[1:]],
        "phoneport": __version__,
        "commit": _commit(),
        "python": platform.python_version(),
        "platform": platform.platform(),
        "settings": recipe,
        "sha256": {name: content_digest(file) for name, file in inputs.items()},
        "packages": dict(sorted((d.name, d.version) for d in metadata.distributions() if d.name)),
    }
    write_text(path, json.dumps(record, indent=1) + "\n")
