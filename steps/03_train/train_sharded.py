"""One job of monophone training on a cluster.

Without --previous it writes the starting point. With it, it runs one round on one shard. With
--previous and no data, it writes the model after that round.
"""

from pathlib import Path

from phoneport.acoustic.storage import save_model
from phoneport.workflow.inputs import load_languages
from phoneport.workflow.sharded_training import run_round, start, updated_model
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--gaussians --shard")
    parser.add_argument("--previous", type=Path, action="append", help="the last round's shards")
    parser.add_argument("languages", type=Path, nargs="*", metavar="DATA LEXICON")
    parser.add_argument("out", type=Path)
    args = parser.parse_args()

    if args.previous and args.languages:
        data = load_languages(args.languages, args.shard)
        run_round(data, args.shard[0], args.previous, args.out)
    elif args.previous:
        save_model(updated_model(args.previous), args.out)
    elif args.languages:
        start(load_languages(args.languages), args.gaussians, args.out)
    else:
        parser.error("give data, --previous, or both")
