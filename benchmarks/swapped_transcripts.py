"""How many right transcripts the check for mismatches rejects, and how many swapped ones.

Every tenth utterance gets the transcript of another: any other, or the nearest in length. The
corpus is judged in parts of a few minutes, as `adapt` judges a small corpus.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from phoneport.acoustic import methods
from phoneport.acoustic.decoding.align import fits
from phoneport.acoustic.decoding.mismatch import judge
from phoneport.acoustic.storage import UNIVERSAL, load_model
from phoneport.acoustic.training_set import Example, prepare
from phoneport.formats.corpora.reader import read_corpus
from phoneport.phones.lexicon import build_lexicon
from phoneport.phones.transcripts import apply_lexicon

ONE_IN = 10
SWAPS = ("any", "like length")


def another(example: Example, others: Sequence[Example], swap: str, seed: int) -> Example:
    shuffled = [others[row] for row in np.random.default_rng(seed).permutation(len(others))]
    if swap == "like length":
        shuffled.sort(key=lambda other: abs(len(other.phones) - len(example.phones)))
    other = next(other for other in shuffled if other.phones != example.phones)
    return replace(example, transcript=other.transcript)


def measure(corpus: Path, lexicon: Path | None, minutes: float, rounds: int) -> str:
    source = load_model(UNIVERSAL)
    speech, said = apply_lexicon(read_corpus(corpus), build_lexicon(lexicon))
    data = prepare(speech, said, source.front_end)
    model = methods.find_method(source, "transfer")(source, data, methods.Options())
    parts = max(1, round(data.minutes / minutes))
    rejected: dict[str, list[bool]] = {kind: [] for kind in ("right", *SWAPS)}
    for turn, (_, swap) in enumerate(product(range(rounds), SWAPS)):
        for own in (data.examples[part::parts] for part in range(parts)):
            kinds = [swap if row % ONE_IN == turn % ONE_IN else "right" for row in range(len(own))]
            given = [
                example if kind == "right" else another(example, data.examples, swap, example.row)
                for example, kind in zip(own, kinds, strict=True)
            ]
            for kind, example, verdict in zip(kinds, given, judge(model, given), strict=True):
                rejected[kind].append(verdict is None or not fits(model, example))
    cells = (f"{np.mean(found):.1%} ({sum(found)}/{len(found)})" for found in rejected.values())
    return f"| {corpus} | {'lexicon' if lexicon else 'letters'} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, nargs="+", metavar="CORPUS")
    parser.add_argument("--lexicon", help="a file beside each CORPUS (default: the letters)")
    parser.add_argument("--minutes", type=float, default=5, help="of each part")
    parser.add_argument("--rounds", type=int, default=1, help="up to 5, each with other swaps")
    args = parser.parse_args()
    print(f"| corpus | sounds | right, lost | {' | '.join(f'{s}, caught' for s in SWAPS)} |")
    print("|---" * (3 + len(SWAPS)) + "|")
    for corpus in args.corpora:
        lexicon = args.lexicon and corpus.parent / args.lexicon
        print(measure(corpus, lexicon, args.minutes, args.rounds), flush=True)


if __name__ == "__main__":
    main()
