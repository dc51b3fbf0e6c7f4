"""Compare the word starts in a CTM file from `phoneport align` with those in an RTTM file."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from phoneport.formats.kaldi.ctm import Token, read_ctm
from phoneport.formats.keywords.nist import read_rttm
from phoneport.workflow.step import run_step, step_parser

TOLERANCES_MS = (20, 50, 100)


def starts(tokens: Iterable[Token]) -> dict[tuple[str, str, int], float]:
    """By recording, word, and which of that word's occurrences there it is."""
    times = defaultdict(list)
    for token in sorted(tokens, key=lambda token: token.start):
        times[token.recording, token.text].append(token.start)
    return {(*key, n): time for key, found in times.items() for n, time in enumerate(found)}


@run_step
def main() -> None:
    args = step_parser(__doc__, "ctm rttm").parse_args()
    aligned, reference = starts(read_ctm(args.ctm)), starts(read_rttm(args.rttm))
    # A word that was not aligned counts as a miss.
    errors = np.array([1000 * (aligned.get(k, np.nan) - t) for k, t in reference.items()]).round()
    print(f"{len(reference)} words, {len(reference.keys() - aligned.keys())} not aligned")
    print(f"median error {np.nanmedian(errors):+.0f} ms")
    for tolerance in TOLERANCES_MS:
        print(f"within {tolerance} ms: {np.mean(np.abs(errors) <= tolerance):.1%}")
