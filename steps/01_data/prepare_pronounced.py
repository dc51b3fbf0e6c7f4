"""Lay out a public corpus that comes with its lexicon and its splits as train, dev and test."""

from phoneport.formats.kaldi.data_dir import read_kaldi_dir
from phoneport.formats.stores.atomic import atomic_folder
from phoneport.formats.text.lines import read_fields
from phoneport.phones.lexicon import Lexicon
from phoneport.workflow import SPLITS
from phoneport.workflow.corpora.data_dirs import check_new_or_ours, write_language
from phoneport.workflow.corpora.pronounced import SPLIT_TABLE
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "part out", part="the output of a script in local/").parse_args()

    check_new_or_ours(args.out, "lexicon.json")
    lines = read_kaldi_dir(args.part).utterances
    places = {key: split for _, (key, split) in read_fields(args.part / SPLIT_TABLE)}
    splits = {name: [line for line in lines if places[line.id] == name] for name in SPLITS}
    entries = {word: (tuple(said),) for _, (word, *said) in read_fields(args.part / "lexicon.txt")}
    with atomic_folder(args.out) as folder:
        write_language(folder, splits, Lexicon(entries), keyword_syllables=0)
