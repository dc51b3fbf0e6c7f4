"""Segment by IBM Model 2 and by SentencePiece: OUT/ibm.txt and OUT/KIND_VOCABULARY.txt.

With --times, OUT/pauses has SentencePiece's again, cut at the pauses too.
"""

from phoneport.discovery.baselines import ibm_boundaries, sentencepiece_boundaries, vocabularies
from phoneport.discovery.corpus import word_edges
from phoneport.discovery.cues import Timing
from phoneport.discovery.reading import read_parallel
from phoneport.discovery.times import read_times
from phoneport.discovery.writing import write_cuts
from phoneport.workflow.corpora.data_dirs import own_folder
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(
        __doc__, "--times phones translation out", times="a CTM of the same phones"
    ).parse_args()
    corpus, _ = read_parallel(args.phones, [args.translation])
    (source,) = corpus.translations.values()
    timing = args.times and Timing.of(corpus, read_times(args.times, corpus)[0])
    with own_folder(args.out, "ibm.txt") as folder:
        write_cuts(folder / "ibm.txt", corpus, word_edges(ibm_boundaries(corpus.phones, source)))
        for kind, size in vocabularies(corpus.phones):
            boundaries = sentencepiece_boundaries(corpus.phones, size, kind)
            write_cuts(folder / f"{kind}_{size}.txt", corpus, word_edges(boundaries))
            if timing:
                edges = word_edges(boundaries | timing.pauses)
                write_cuts(folder / f"pauses/{kind}_{size}.txt", corpus, edges)
