"""What recipes need beside the algorithms: settings, downloads, the shared store, step scripts."""

from pathlib import Path

# A wheel carries the Snakefile and its folders inside the package; a checkout has them on top.
_PACKAGED = Path(__file__).resolve().parent / "files"
ROOT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).resolve().parents[3]
SPLITS = ("train", "dev", "test")
