"""Lay out your own corpus as the later stages expect it.

A CORPUS is a Kaldi data directory, a folder of transcribed recordings, or a CSV or TSV list.
What cannot be used is listed in OUT/set_aside.txt.
"""

import json
from dataclasses import replace
from pathlib import Path
from typing import cast

from phoneport.api.inputs import Options, choose_lexicon, open_corpus, usable
from phoneport.errors import InputError
from phoneport.formats.corpus import Problem, Utterance
from phoneport.formats.keywords.hits import read_keywords
from phoneport.formats.keywords.nist import read_rttm, write_rttm
from phoneport.formats.stores.atomic import atomic_folder, write_text
from phoneport.phones.transcripts import apply_lexicon
from phoneport.workflow import SPLITS
from phoneport.workflow.corpora.data_dirs import check_new_or_ours, write_language
from phoneport.workflow.corpora.splits import split_by_recording
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--lexicon --spelling out", spelling="a spelling-to-IPA table")
    parser.add_argument("--all", type=Path, metavar="CORPUS", help="to be split by the usual rule")
    for name in SPLITS:
        parser.add_argument(f"--{name}", type=Path, metavar="CORPUS")
    parser.add_argument("--alphabet", help="the lexicon's: ipa, arpabet or xsampa")
    parser.add_argument("--voice", help="an eSpeak NG voice")
    parser.add_argument("--keywords", type=Path, help="default: long words of the test set")
    parser.add_argument("--rttm", type=Path, help="the test set's word times")
    parser.add_argument("--tiers", type=json.loads, default=(), help="a JSON list of tier names")
    parser.add_argument("--speakers", type=json.loads, default=(), help="a JSON list of speakers")
    parser.add_argument("--channel", help="as the commands take it")
    parser.add_argument("--encoding", help="a legacy code page")
    parser.add_argument("--allow-pipes", action="store_true", help="run commands in wav.scp")
    args = parser.parse_args()
    if bool(args.all) == bool(args.train) or (args.all and (args.dev or args.test)):
        raise InputError("a corpus needs either `all`, or `train` with or without `dev` and `test`")

    check_new_or_ours(args.out, "lexicon.json")
    options = cast(Options, vars(args))
    lexicon = choose_lexicon(options)
    splits: dict[str, list[Utterance]] = {name: [] for name in SPLITS}
    problems: list[Problem] = []
    for name in ("all", *SPLITS):
        if path := getattr(args, name):
            corpus, lexicon = apply_lexicon(open_corpus(path, options), lexicon)
            problems += corpus.problems
            utterances = list(usable(corpus).utterances)
            splits |= split_by_recording(utterances) if name == "all" else {name: utterances}

    with atomic_folder(args.out) as folder:
        write_language(folder, splits, lexicon)
        write_text(folder / "set_aside.txt", "".join(f"{problem}\n" for problem in problems))
        if args.keywords:
            typed = read_keywords(args.keywords, args.encoding)
            keywords = [
                " ".join(w for token in k.split() for w in lexicon.words(token)) for k in typed
            ]
            for keyword, as_typed in zip(keywords, typed, strict=True):
                lexicon.pronounce_keyword(keyword or as_typed)
            write_text(folder / "keywords.txt", "".join(f"{keyword}\n" for keyword in keywords))
        if args.rttm:
            tokens = read_rttm(args.rttm, args.encoding)
            words = (replace(t, text=word) for t in tokens for word in lexicon.words(t.text))
            write_rttm(folder / "test.rttm", words)
