"""Segment by IBM Model 2 and by SentencePiece: OUT/ibm.txt and OUT/KIND_VOCABULARY.txt."""

from phoneport.discovery.baselines import ibm_boundaries, sentencepiece_boundaries, vocabularies
from phoneport.discovery.corpus import word_edges
from phoneport.discovery.reading import read_parallel
from phoneport.discovery.writing import write_cuts
from phoneport.workflow.corpora.data_dirs import own_folder
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "phones translation out").parse_args()
    corpus, _ = read_parallel(args.phones, [args.translation])
    (source,) = corpus.translations.values()
    with own_folder(args.out, "ibm.txt") as folder:
        write_cuts(folder / "ibm.txt", corpus, word_edges(ibm_boundaries(corpus.phones, source)))
        for kind, size in vocabularies(corpus.phones):
            boundaries = sentencepiece_boundaries(corpus.phones, size, kind)
            write_cuts(folder / f"{kind}_{size}.txt", corpus, word_edges(boundaries))
