"""Search a frame index for keywords, as `phoneport search --all` does, in the audio alone."""

from pathlib import Path

from phoneport.api.searching import open_index
from phoneport.formats.keywords.hits import read_keywords, write_hits
from phoneport.scoring.everyday import everyday_words
from phoneport.workflow.inputs import load_corpus, load_lexicon
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "index keywords lexicon hits")
    parser.add_argument("--everyday", type=Path, help="a test set, to add its everyday words")
    args = parser.parse_args()

    keywords = read_keywords(args.keywords)
    if args.everyday:
        keywords += everyday_words(
            load_corpus(args.everyday).utterances, load_lexicon(args.lexicon)
        )
    searcher = open_index(args.index, lexicon=args.lexicon)
    write_hits(args.hits, searcher.search(keywords, keep_all=True, transcripts=False, marks=False))
