"""One index from several that were built side by side, as on a cluster."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import atomic_folder
from phoneport.formats.stores.store import read_header, write_header
from phoneport.search.frames.index import KIND
from phoneport.workflow.shared import link_or_copy


def join_indexes(paths: Sequence[Path], out: Path) -> None:
    """The indexes must come from one model and hold different recordings."""
    if out.exists() and any(out.iterdir()):
        read_header(out, KIND)
    headers = [read_header(path, KIND) for path in paths]
    first, shards = headers[0], {k: v for header in headers for k, v in header["shards"].items()}
    with atomic_folder(out) as folder:
        for path, header in zip(paths, headers, strict=True):
            if (header["model"], header["version"]) != (first["model"], first["version"]):
                raise InputError(f"was made with another model or release than {paths[0]}", path)
            for part in path.glob("[!.]*/[!.]*"):
                if not (copy := folder / part.relative_to(path)).exists():
                    shutil.copytree(part, copy, copy_function=link_or_copy)
        transcripts = [name for header in headers for name in header.get("transcripts", ())]
        write_header(folder, KIND, first | {"shards": shards, "transcripts": transcripts})
