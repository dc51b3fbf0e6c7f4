"""Join the outputs of `make_index.py --shard` into one index."""

from phoneport.workflow.index_join import join_indexes
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "shards... index").parse_args()
    join_indexes([shard for shard in args.shards if any(shard.glob("[!.]*"))], args.index)
