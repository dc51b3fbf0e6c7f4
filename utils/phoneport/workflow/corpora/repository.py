"""Public data in a git repository, as it stood at one commit."""

import argparse
import json
import logging
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import atomic_folder, locked, write_text
from phoneport.workflow.corpora.download import ORIGIN, downloads_folder

log = logging.getLogger(__name__)
PLAIN_FILE = re.compile(r"100\d+ blob (\w+)\t(.+)", re.DOTALL)
# Git itself never makes such paths, but a tree can hold them.
LEAVES_FOLDER = re.compile(r"(^|/)(\.\.)?(/|$)|[\\:]")


@dataclass(frozen=True)
class Repository:
    """`name` is OWNER/NAME on GitHub. `files` is a regular expression for the paths to take."""

    name: str
    commit: str
    files: str

    @property
    def url(self) -> str:
        return f"https://github.com/{self.name}"


def _git(git_dir: Path, *words: str) -> subprocess.CompletedProcess[bytes]:
    # A repository that has moved or gone would make git ask for a password.
    env = {**os.environ, "GIT_TERMINAL_PROMPT": "0"}
    return subprocess.run(["git", f"--git-dir={git_dir}", *words], capture_output=True, env=env)


def _fetch(repository: Repository, git_dir: Path) -> None:
    log.info("downloading %s", repository.url)
    _git(git_dir, "init", "--bare")
    done = _git(git_dir, "fetch", "--depth=1", repository.url, repository.commit)
    if done.returncode:
        said = " ".join(done.stderr.decode(errors="replace").split())[-300:]
        remedy = "Run the same command again, or name a clone under `folders:` in the recipe"
        raise InputError(f"cannot be fetched ({said})", repository.url, remedy=remedy)


def _blobs(repository: Repository, git_dir: Path) -> list[tuple[str, str]]:
    """The object name and path of each file to take."""
    listing = _git(git_dir, "ls-tree", "-rz", "--full-tree", repository.commit)
    if listing.returncode:
        cause = f"is not a clone of {repository.name} that has commit {repository.commit[:7]}"
        raise InputError(cause, git_dir, remedy=f"Make one with `git clone {repository.url}`")
    entries = map(PLAIN_FILE.fullmatch, listing.stdout.decode(errors="replace").split("\0"))
    return [
        (entry[1], entry[2])
        for entry in entries
        if entry and re.fullmatch(repository.files, entry[2]) and not LEAVES_FOLDER.search(entry[2])
    ]


def _extract(git_dir: Path, blobs: Sequence[tuple[str, str]], folder: Path) -> None:
    """Not a checkout, which would write into the clone and might change line ends."""
    command = ["git", f"--git-dir={git_dir}", "cat-file", "--batch"]
    with tempfile.TemporaryFile() as names:
        names.write("".join(f"{blob}\n" for blob, _ in blobs).encode())
        names.seek(0)
        with subprocess.Popen(command, stdin=names, stdout=subprocess.PIPE) as git:
            assert git.stdout
            for _, path in blobs:
                header = git.stdout.readline().split()
                size = int(header[2]) if header[1:2] == [b"blob"] else None
                if size is None or len(data := git.stdout.read(size + 1)) <= size:
                    git.kill()
                    cause = f"is incomplete or damaged: it lacks {path}"
                    raise InputError(cause, git_dir, remedy="Clone it again")
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (folder / path).write_bytes(data[:-1])


def checkout(repository: Repository, clone: Path | None, downloads: Path | None = None) -> Path:
    """The folder with the repository's files, taken from `clone` (bare or not) or else fetched."""
    name = f"{repository.name.replace('/', '+')}-{repository.commit[:7]}"
    folder = (downloads or downloads_folder()).resolve() / name
    origin = json.dumps(vars(repository)) + "\n"
    with locked(folder.parent / f".{name}.lock"):
        if (folder / ORIGIN).exists() and (folder / ORIGIN).read_text("utf-8") == origin:
            return folder
        if not shutil.which("git"):
            raise InputError(f"{repository.name} needs git", remedy="Install it")
        for leftover in folder.parent.glob(f".{name}.*.tmp"):
            shutil.rmtree(leftover, ignore_errors=True)
        with tempfile.TemporaryDirectory(".tmp", f".{name}.", folder.parent) as scratch:
            if clone is None:
                _fetch(repository, git_dir := Path(scratch))
            else:
                git_dir = clone / ".git" if (clone / ".git").exists() else clone
            blobs = _blobs(repository, git_dir)
            with atomic_folder(folder) as staging:
                _extract(git_dir, blobs, staging)
                write_text(staging / ORIGIN, origin)
    return folder


def corpus_checkout(args: argparse.Namespace, repository: Repository) -> Path:
    """The same, for the command line of `corpus_arguments`."""
    return checkout(repository, args.folder, args.downloads)
