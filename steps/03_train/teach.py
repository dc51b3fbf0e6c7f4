"""Store what a Whisper encoder hears in the outputs of `align_for_network.py --taught`."""

from phoneport.acoustic.neural.pretrained.checkpoint import read_checkpoint
from phoneport.acoustic.neural.pretrained.teacher import KIND, teacher_targets
from phoneport.acoustic.neural.shard import read_shard
from phoneport.formats.stores.store import write_store
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "aligned... out")
    parser.add_argument("--teacher", required=True, help="as for `adapt --encoder`")
    args = parser.parse_args()

    teacher = read_checkpoint(args.teacher)
    shards = {path.name: read_shard(path) for path in args.aligned}
    write_store(args.out, KIND, {"teacher": teacher.name}, teacher_targets(teacher.network, shards))
