"""What the benchmarks share: the cost of a command, and longer corpora made from a short one."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile

from phoneport.formats.audio.samples import read_samples
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.kaldi.data_dir import write_kaldi_dir
from phoneport.parallel import thread_map

RATE = 16000


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.wall:.1f} s ({self.cpu:.1f} s of CPU), {self.megabytes:.0f} MB"


def python(*arguments: object) -> Cost:
    """Run Python to the end. The memory is its peak resident size."""
    with tempfile.TemporaryFile() as output:
        started, command = time.perf_counter(), [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(command, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode, wall = status, time.perf_counter() - started
        if status:
            output.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{output.read().decode()}")
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def phoneport(*arguments: object) -> Cost:
    return python("-m", "phoneport", *arguments)


def megabytes(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def perturbed_copies(corpus: Corpus, copies: int, out: Path) -> Path:
    """A Kaldi data directory of the corpus over and over, each time at another speed and noise."""

    def write(job: tuple[int, int]) -> Utterance:
        copy, row = job
        utterance, random = corpus.utterances[row], np.random.default_rng(job)
        stretch = np.random.default_rng(copy).integers(36, 45) / 40
        samples = read_samples(utterance, int(RATE * stretch))
        samples = 0.7 * samples + random.normal(0, samples.std() / 100, len(samples))
        name = f"{copy}-{utterance.id}"
        soundfile.write(audio := out.resolve() / f"{copy}-{row}.wav", samples.clip(-1, 1), RATE)
        named = replace(utterance, id=name, recording=name, speaker=f"{copy}-{utterance.speaker}")
        return replace(named, audio=audio, start=0.0, end=None)

    out.mkdir(parents=True)
    jobs = [(copy, row) for copy in range(copies) for row in range(len(corpus.utterances))]
    write_kaldi_dir(out, list(thread_map(write, jobs)))
    return out
