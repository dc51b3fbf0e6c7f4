"""The true phones of several data directories, in the files that pronounce.py writes."""

from phoneport.discovery.writing import write_reference
from phoneport.workflow.corpora.data_dirs import check_new_or_ours
from phoneport.workflow.inputs import load_corpus, load_lexicon
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "lexicon data... out").parse_args()
    check_new_or_ours(args.out, "words.txt")
    said = {word: ways[0] for word, ways in load_lexicon(args.lexicon).entries.items()}
    lines = {u.id: u.words for data in args.data for u in load_corpus(data).utterances if u.words}
    write_reference(args.out, lines, said)
