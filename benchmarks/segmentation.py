"""Time, memory and quality of `phoneport lexicon` on parts of a corpus, beside SentencePiece.

REFERENCE is lexicon/English/reference in a run of the recipe `pronunciation`, and TRANSLATION is
its parts/sword-sparv/text. The default effort falls as a corpus grows, so give --chains and
--sweeps to see how the time of a fixed effort grows.
"""

import tempfile
import time
from itertools import islice
from pathlib import Path

from measuring import phoneport

from phoneport.discovery.baselines import sentencepiece_boundaries
from phoneport.discovery.corpus import word_edges
from phoneport.discovery.reading import read_parallel, read_tokens
from phoneport.discovery.writing import write_cuts, write_tokens
from phoneport.parallel import thread_count
from phoneport.scoring.discovery import Gold, dictionary_measures, segmentation_measures
from phoneport.workflow.step import run_step, step_parser

WARM_UP_LINES = 20


@run_step
def main() -> None:
    parser = step_parser(__doc__, "reference translation")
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
        command = ("lexicon", phones, args.translation, "--out", folder / "out")
        phoneport(*command, "--chains=1", "--sweeps=3")  # compiles the kernels
        for share in args.shares:
            write_tokens(phones, dict(islice(lines.items(), round(share * len(lines)))))
            cost = phoneport(*command, *options)
            corpus, _ = read_parallel(phones, [args.translation])
            gold, size = Gold(args.reference, corpus.ids), len(corpus.phones.tokens)
            measures = segmentation_measures(gold.score_segments(folder / "out/segments.txt"))
            measures |= dictionary_measures(gold.score_lexicon(folder / "out/lexicon.txt"))
            print(
                f"{len(corpus.ids)} lines, {size} phones\n"
                f"  phoneport: {cost}; {thread_count()} thread(s), "
                f"{1e6 * cost.cpu / size:.1f} µs of CPU a phone\n   ",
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
