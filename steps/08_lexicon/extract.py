"""Extract dictionaries from stored alignments, as `phoneport lexicon` does.

Each variant goes to OUT/VARIANT. `default` is the command's; `paper` has every switch off; and
`no_merge`, `no_feedback`, `no_pool` and `no_filter` have one off.
"""

from dataclasses import asdict, fields
from pathlib import Path

from phoneport.discovery.aligner import load_samples
from phoneport.discovery.discover import PAPER, ExtractionOptions, discover
from phoneport.discovery.reading import read_parallel
from phoneport.discovery.times import read_times
from phoneport.discovery.writing import prepare_folder, write_discovery
from phoneport.errors import InputError
from phoneport.workflow.step import run_step, step_parser

VARIANTS = {"default": ExtractionOptions(), "paper": PAPER} | {
    f"no_{switch.name}": ExtractionOptions(**{switch.name: False})
    for switch in fields(ExtractionOptions)
}


def main() -> None:
    parser = step_parser(__doc__, "--times phones out", times="a CTM of the same phones")
    parser.add_argument(
        "--translation",
        nargs=2,
        type=Path,
        action="append",
        required=True,
        metavar=("FILE", "ALIGNMENT"),
    )
    parser.add_argument("--variant", action="append", choices=VARIANTS, help="default: default")
    args = parser.parse_args()

    files, stores = zip(*args.translation, strict=True)
    corpus, problems = read_parallel(args.phones, files)
    times, untimed = read_times(args.times, corpus) if args.times else (None, [])
    samples = dict(zip(corpus.translations, map(load_samples, stores), strict=True))
    for store, one in zip(stores, samples.values(), strict=True):
        if len(one.translated) != len(corpus.phones.tokens):
            remedy = "Give all translations the same lines with select_lines.py, and align again"
            raise InputError("was made from other phones", store, remedy=remedy)
    for name in args.variant or ["default"]:
        prepare_folder(args.out / name, [args.phones, *files])
        found, settings = discover(corpus, samples, VARIANTS[name]), asdict(VARIANTS[name])
        write_discovery(args.out / name, corpus, found, settings, problems + untimed, times)


if __name__ == "__main__":
    run_step(main)
