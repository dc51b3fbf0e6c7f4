"""Take the first lines that every translation has, and simulate recognition errors in them.

Writes OUT/phones.txt, and OUT/translations/NAME.txt for each translation.
"""

import logging
from pathlib import Path

import numpy as np

from phoneport.discovery.corpus import Text
from phoneport.discovery.noise import add_errors
from phoneport.discovery.reading import log_problems, read_parallel
from phoneport.discovery.writing import write_tokens
from phoneport.errors import InputError
from phoneport.workflow.corpora.data_dirs import own_folder
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "phones out")
    parser.add_repeated("--translation", "NAME", "FILE")
    parser.add_argument("--lines", type=int, help="default: all")
    parser.add_argument("--error-percent", type=float, default=0)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    corpus, problems = read_parallel(args.phones, [Path(path) for _, path in args.translation])
    log_problems(problems)
    shared = np.flatnonzero(np.all([text.lengths for text in corpus.translations.values()], axis=0))
    if len(shared) < (args.lines or 1):
        cause = f"has only {len(shared)} lines that are in every translation"
        raise InputError(cause, args.phones, remedy="Ask for fewer, or for `all`")
    chosen = shared[: args.lines]
    logging.getLogger("phoneport").info("%d lines", len(chosen))

    def select(text: Text) -> dict[str, tuple[str, ...]]:
        lines = text.cut(text.starts)
        return {corpus.ids[number]: lines[number] for number in chosen}

    heard = add_errors(corpus.phones, args.error_percent / 100, args.seed)
    with own_folder(args.out, "translations") as folder:
        write_tokens(folder / "phones.txt", select(heard))
        for (name, _), text in zip(args.translation, corpus.translations.values(), strict=True):
            write_tokens(folder / f"translations/{name}.txt", select(text))
