"""Time, memory and quality of `phoneport lexicon` on parts of a corpus, beside SentencePiece.

REFERENCE is lexicon/English/reference in a run of the recipe `pronunciation`, and TRANSLATION is
its parts/sword-sparv/text. The default effort falls as a corpus grows, so give --chains and
--sweeps to see how the time of a fixed effort grows.
"""

import os
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

from phoneport.discovery.baselines import sentencepiece_boundaries
from phoneport.discovery.corpus import word_edges
from phoneport.discovery.reading import read_parallel, read_tokens
from phoneport.discovery.writing import write_cuts, write_tokens
from phoneport.errors import InputError
from phoneport.parallel import thread_count
from phoneport.scoring.discovery import Gold, dictionary_measures, segmentation_measures
from phoneport.workflow.step import run_step, step_parser

WARM_UP_LINES = 20


def run_lexicon(folder: Path, translation: Path, options: list[str]) -> tuple[float, float, float]:
    """Wall and CPU seconds, and peak GB, of the command in a process of its own."""
    files = [folder / "phones.txt", translation, "--out", folder / "out"]
    start = time.perf_counter()
    with (folder / "log").open("w") as log:
        command = [sys.executable, "-m", "phoneport", "lexicon", *map(str, files), *options]
        process = subprocess.Popen(command, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise InputError((folder / "log").read_text(encoding="utf-8").strip())
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 2**20


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("translation", type=Path)
    parser.add_argument("--shares", type=float, nargs="+", default=[0.1, 0.3, 1], help="of lines")
    parser.add_argument("--chains", type=int)
    parser.add_argument("--sweeps", type=int)
    parser.add_argument("--pieces", type=int, default=2000, help="SentencePiece's; 0 skips it")
    args = parser.parse_args()

    options = [f"--{name}={n}" for name in ("chains", "sweeps") if (n := getattr(args, name))]
    lines = read_tokens(args.reference / "phones.txt")
    with tempfile.TemporaryDirectory() as scratch:
        folder, phones = Path(scratch), Path(scratch) / "phones.txt"
        write_tokens(phones, dict(islice(lines.items(), WARM_UP_LINES)))
        run_lexicon(folder, args.translation, ["--chains=1", "--sweeps=3"])  # compiles the kernels
        for share in args.shares:
            write_tokens(phones, dict(islice(lines.items(), round(share * len(lines)))))
            wall, cpu, memory = run_lexicon(folder, args.translation, options)
            corpus, _ = read_parallel(phones, [args.translation])
            gold, size = Gold(args.reference, corpus.ids), len(corpus.phones.tokens)
            measures = segmentation_measures(gold.score_segments(folder / "out/segments.txt"))
            measures |= dictionary_measures(gold.score_lexicon(folder / "out/lexicon.txt"))
            print(
                f"{len(corpus.ids)} lines, {size} phones\n"
                f"  phoneport: {wall:.1f} s on {thread_count()} thread(s), {cpu:.1f} s of CPU "
                f"({1e6 * cpu / size:.1f} µs a phone), {memory:.2f} GB\n   ",
                ", ".join(f"{name} {value:.5g}" for name, value in measures.items()),
                flush=True,
            )
            if args.pieces:
                start = time.process_time()
                edges = word_edges(sentencepiece_boundaries(corpus.phones, args.pieces))
                cpu = time.process_time() - start
                write_cuts(folder / "pieces.txt", corpus, edges)
                score = gold.score_segments(folder / "pieces.txt").boundary_f
                print(f"  SentencePiece: {cpu:.1f} s of CPU, boundary F {score:.1f}", flush=True)


if __name__ == "__main__":
    run_step(main)
