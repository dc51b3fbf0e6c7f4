"""Join the parts of a public corpus, pronounce its words and split it into train, dev and test."""

import logging

from phoneport.formats.kaldi.data_dir import read_kaldi_dir
from phoneport.formats.stores.atomic import atomic_folder
from phoneport.formats.text.lines import read_fields
from phoneport.phones.g2p import espeak_phones
from phoneport.phones.lexicon import Lexicon
from phoneport.workflow import SPLITS
from phoneport.workflow.corpora.data_dirs import check_new_or_ours, write_language
from phoneport.workflow.corpora.prompts import GROUPS
from phoneport.workflow.corpora.splits import plausible, split_of
from phoneport.workflow.step import run_step, step_parser

log = logging.getLogger("phoneport")


@run_step
def main() -> None:
    parser = step_parser(__doc__, "parts... out", parts="outputs of the scripts in local/")
    parser.add_argument("--voice", required=True, help="an eSpeak NG voice, such as cs")
    parser.add_argument("--training-speaker", help="train on this one alone, and test on others")
    args = parser.parse_args()

    check_new_or_ours(args.out, "lexicon.json")
    lines = [utterance for part in args.parts for utterance in read_kaldi_dir(part).utterances]
    groups = {f[0]: f[1] for part in args.parts for _, f in read_fields(part / GROUPS)}
    phones = espeak_phones((word for line in lines for word in line.words or ()), args.voice)
    if foreign := [word for word, said in phones.items() if not said]:
        log.info("no pronunciation, so their lines are left out: %s", " ".join(foreign))
    pronounced = [line for line in lines if all(phones[word] for word in line.words or ())]
    kept = plausible(pronounced, Lexicon({w: (said,) for w, said in phones.items() if said}))
    log.info("%d lines with very rare or very few phones are left out", len(pronounced) - len(kept))

    words = sorted({word for line in kept for word in line.words or ()})
    splits = {name: [u for u in kept if split_of(groups[u.id]) == name] for name in SPLITS}
    if args.training_speaker:
        splits = {
            name: [u for u in own if (u.speaker == args.training_speaker) == (name == "train")]
            for name, own in splits.items()
        }
    with atomic_folder(args.out) as folder:
        write_language(folder, splits, Lexicon({word: (phones[word],) for word in words}))
