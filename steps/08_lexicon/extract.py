"""Extract dictionaries from stored alignments, as `phoneport lexicon` does.

Each variant goes to OUT/VARIANT. `default` is the command's; `paper` has every switch off; and
`no_merge`, `no_feedback`, `no_pool` and `no_filter` have one off.
"""

from dataclasses import asdict, fields

from phoneport import extract_dictionary
from phoneport.discovery.discover import PAPER, ExtractionOptions
from phoneport.workflow.step import run_step, step_parser

VARIANTS = {"default": ExtractionOptions(), "paper": PAPER} | {
    f"no_{switch.name}": ExtractionOptions(**{switch.name: False})
    for switch in fields(ExtractionOptions)
}


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--times phones out", times="a CTM of the same phones")
    parser.add_repeated("--translation", "FILE", "ALIGNMENT")
    parser.add_argument("--variant", action="append", choices=VARIANTS, help="default: default")
    args = parser.parse_args()

    files, stores = zip(*args.translation, strict=True)
    for name in args.variant or ["default"]:
        out, switches = args.out / name, asdict(VARIANTS[name])
        extract_dictionary(args.phones, files, out, times=args.times, alignments=stores, **switches)
