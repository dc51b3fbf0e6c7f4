"""Let a written language stand in for an unwritten one: turn `id text` lines into phones.

OUT/phones.txt has no word boundaries. OUT/segments.txt and OUT/words.txt are for scoring only.
"""

import logging

from phoneport.discovery.reading import read_tokens
from phoneport.discovery.writing import write_reference
from phoneport.errors import InputError
from phoneport.phones.g2p import espeak_phones
from phoneport.phones.lexicon_file import read_entries
from phoneport.phones.spelling import fold, letters
from phoneport.workflow.corpora.data_dirs import check_new_or_ours
from phoneport.workflow.corpora.prompts import WORD
from phoneport.workflow.step import run_step, step_parser

log = logging.getLogger("phoneport")


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--lexicon text out", lexicon="first pronunciations are used")
    parser.add_argument("--voice", help="eSpeak NG's, for other words; with neither, the letters")
    args = parser.parse_args()

    check_new_or_ours(args.out, "words.txt")
    lines = {key: WORD.findall(fold(" ".join(t))) for key, t in read_tokens(args.text).items()}
    entries = read_entries(args.lexicon) if args.lexicon else {}
    said = {fold(word): ways[0] for word, ways in entries.items()}
    if args.lexicon and not args.voice:  # such a lexicon may list only the parts of don't
        lines = {
            key: [part for word in words for part in ([word] if word in said else word.split("'"))]
            for key, words in lines.items()
        }
    unlisted = sorted({word for words in lines.values() for word in words} - said.keys())
    if args.voice:
        said |= espeak_phones(unlisted, args.voice)
    elif not args.lexicon:
        said = {word: letters(word) for word in unlisted}
    kept = {key: words for key, words in lines.items() if words and all(map(said.get, words))}
    log.info("%d lines are empty or hold a word with no pronunciation", len(lines) - len(kept))
    if not kept:
        remedy = "Check the lexicon or voice"
        raise InputError("no line can be pronounced", args.text, remedy=remedy)
    write_reference(args.out, kept, said)
