"""Join the outputs of `make_index.py --shard` into one index."""

from pathlib import Path

from phoneport.workflow.index_join import join_indexes
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument("shards", type=Path, nargs="+")
    parser.add_argument("index", type=Path)
    args = parser.parse_args()

    join_indexes([shard for shard in args.shards if any(shard.glob("[!.]*"))], args.index)


if __name__ == "__main__":
    run_step(main)
