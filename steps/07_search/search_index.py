"""Search a frame index for keywords, keeping the candidates below the threshold too."""

from phoneport.formats.keywords.hits import read_keywords, write_hits
from phoneport.search.frames.index import open_index
from phoneport.search.frames.spot import search
from phoneport.workflow.inputs import load_lexicon
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "index keywords lexicon hits").parse_args()
    index, lexicon = open_index(args.index), load_lexicon(args.lexicon)
    spoken = {
        k: lexicon.pronounce_keyword(k, index.inventory) for k in read_keywords(args.keywords)
    }
    write_hits(args.hits, search(index, spoken, keep_all=True))
