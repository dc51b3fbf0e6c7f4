"""Public data, by Debian package name or from its project's release archive."""

import argparse
import http.client
import json
import logging
import lzma
import os
import shutil
import subprocess
import tarfile
import tempfile
import urllib.request
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path, PurePosixPath

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import atomic_folder, locked, write_text
from phoneport.workflow.shared import content_digest
from phoneport.workflow.step import step_parser

log = logging.getLogger(__name__)
DOWNLOADS = "PHONEPORT_DOWNLOADS"
MIRROR = "PHONEPORT_MIRROR"
ORIGIN = "origin.json"
TIMEOUT_SECONDS = 60


class _UnavailableError(InputError):
    """This way of getting the data does not work here; another may."""


def downloads_folder() -> Path:
    return Path(os.environ.get(DOWNLOADS, "downloads")).resolve()


def _apt_download(package: str, folder: Path) -> Path:
    if not shutil.which("apt-get"):
        raise _UnavailableError(f"{package} needs apt-get, which this system does not have.")

    def apt(*words: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(["apt-get", *words], cwd=folder, capture_output=True, text=True)

    if apt("download", package).returncode:
        # The system's package lists may be absent or old, and only root can renew them.
        lists = folder.parent / ".apt-lists"
        own = ["-o", f"Dir::State::lists={lists}", "-o", f"Dir::Cache={folder}"]
        with locked(folder.parent / ".apt-lists.lock"):
            (lists / "partial").mkdir(parents=True, exist_ok=True)
            apt(*own, "update")
            done = apt(*own, "download", package)
        if done.returncode:
            said = " ".join(done.stderr.split())[-300:]
            raise _UnavailableError(f"`apt-get download {package}` failed ({said}).")
    return next(folder.glob("*.deb"))


def _http_download(url: str, folder: Path) -> Path:
    path = folder / PurePosixPath(url).name
    try:
        response = urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS)
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise _UnavailableError(f"cannot be fetched ({error})", url) from None
    with response, path.open("wb") as file:
        try:
            shutil.copyfileobj(response, file)
            whole = file.tell() == int(response.headers.get("Content-Length", file.tell()))
        except (ConnectionError, TimeoutError, http.client.HTTPException):
            whole = False
    if not whole:
        raise InputError("the download was cut short", url, remedy="Run the same command again")
    return path


def _untar(archive: Path, folder: Path) -> None:
    """Plain files only, and only below `folder`."""
    with tarfile.open(archive) as tar:
        for member in tar:
            name = PurePosixPath(member.name)
            source = tar.extractfile(member) if member.isfile() else None
            if source and not name.is_absolute() and ".." not in name.parts:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with (folder / name).open("wb") as file:
                    shutil.copyfileobj(source, file)
        # tarfile takes a cut between members for the end; the decompressor does not.
        while tar.fileobj and tar.fileobj.read(1 << 20):
            pass


def _unpack(archive: Path, folder: Path, shown: str | Path, remedy: str) -> None:
    with atomic_folder(folder) as staging:
        try:
            if archive.suffix == ".deb":
                subprocess.run(
                    ["dpkg-deb", "-x", archive, staging], check=True, capture_output=True
                )
            else:
                _untar(archive, staging)
        except subprocess.CalledProcessError as error:
            said = " ".join(error.stderr.decode(errors="replace").split())[-200:]
            cause = f"is truncated or damaged, or the disk is full ({said})"
            raise InputError(cause, shown, remedy=remedy) from None
        except (tarfile.TarError, EOFError, zlib.error, lzma.LZMAError, OSError) as error:
            if getattr(error, "errno", None):
                raise
            raise InputError(f"is truncated or damaged ({error})", shown, remedy=remedy) from None
        origin = {"archive": archive.name, "sha256": content_digest(archive)}
        write_text(staging / ORIGIN, json.dumps(origin) + "\n")


def _provide(folder: Path, pattern: str, download: Callable[[Path], Path]) -> Path:
    """Unpack into `folder` the archive beside it that matches `pattern`, or else a download."""
    if (folder / ORIGIN).exists():
        return folder
    with locked(folder.parent / f".{folder.name}.lock"):
        for leftover in folder.parent.glob(f".{folder.name}.*.tmp"):
            shutil.rmtree(leftover, ignore_errors=True)
        if (folder / ORIGIN).exists():
            return folder
        if archives := sorted(folder.parent.glob(pattern)):
            _unpack(archives[-1], folder, archives[-1], "Remove it, and it will be downloaded")
            return folder
        log.info("downloading %s", folder.name)
        with tempfile.TemporaryDirectory(".tmp", f".{folder.name}.", folder.parent) as scratch:
            archive = download(Path(scratch))
            _unpack(archive, folder, archive.name, "Run the same command again")
    return folder


def fetch_package(package: str, downloads: Path | None = None) -> Path:
    """The folder that holds the Debian package's files. Root is not needed."""
    folder = (downloads or downloads_folder()).resolve() / package
    return _provide(folder, f"{package}_*.deb", lambda scratch: _apt_download(package, scratch))


def fetch(packages: Sequence[str], url: str, downloads: Path | None = None) -> list[Path]:
    """Folders that hold a corpus: its Debian packages, or else its release archive at `url`.

    With PHONEPORT_MIRROR set, the archive is taken from below that address.
    """
    downloads = downloads or downloads_folder()
    name = PurePosixPath(url).name
    release, failures = downloads / name.partition(".tar")[0], []
    unpacked = all((downloads / package / ORIGIN).exists() for package in packages)
    if mirror := os.environ.get(MIRROR):
        url = f"{mirror.rstrip('/')}/{name}"
    if unpacked or not (mirror or release.exists() or (downloads / name).exists()):
        try:
            return [fetch_package(package, downloads) for package in packages]
        except _UnavailableError as error:
            failures.append(str(error))
    try:
        return [_provide(release, name, lambda scratch: _http_download(url, scratch))]
    except _UnavailableError as error:
        remedy = (
            f"Put {name} in {downloads}, or name an unpacked copy under `folders:` in the recipe"
        )
        raise InputError(" ".join([*failures, str(error)]), remedy=remedy) from None


def find(folders: Sequence[Path], pattern: str) -> list[Path]:
    """Matches at any depth, because packages and release archives nest their files differently."""
    found = sorted(path for folder in folders for path in folder.resolve().rglob(pattern))
    if not found:
        remedy = "Check the folder; if it is a download, remove it and run the command again"
        raise InputError(f"holds no {pattern}", folders[0], remedy=remedy)
    return found


def add_corpus_arguments(parser: argparse.ArgumentParser, variants: Sequence[str]) -> None:
    """The command line that the scripts in local/ share."""
    parser.add_argument("--downloads", type=Path, help=f"default: ${DOWNLOADS}, or downloads/")
    parser.add_argument(
        "--folder", type=Path, help="an unpacked copy or a clone; nothing is downloaded"
    )
    parser.add_argument("language", choices=variants)
    parser.add_argument("out", type=Path, help="the folder to write")


def corpus_arguments(description: str | None, variants: Sequence[str]) -> argparse.Namespace:
    add_corpus_arguments(parser := step_parser(description), variants)
    return parser.parse_args()


def corpus_folders(args: argparse.Namespace, packages: Sequence[str], url: str) -> list[Path]:
    """The folder that `corpus_arguments` names, or else what `fetch` gives."""
    return [args.folder] if args.folder else fetch(packages, url, args.downloads)
