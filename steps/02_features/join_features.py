"""Join the outputs of `make_features.py --shard`, given in order."""

from phoneport.formats.kaldi.data_dir import read_kaldi_dir, write_kaldi_dir
from phoneport.formats.stores.atomic import write_text
from phoneport.workflow.corpora.data_dirs import own_folder
from phoneport.workflow.inputs import FRONT_END, read_speaker_statistics, write_speaker_statistics
from phoneport.workflow.shared import link_or_copy
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "shards... out").parse_args()
    with own_folder(args.out, "*/feats.0000.ark") as folder:
        for front_end in args.shards[0].glob(f"*/{FRONT_END}"):
            out = folder / front_end.parent.name
            parts = [shard / out.name for shard in args.shards]
            write_kaldi_dir(out, (u for part in parts for u in read_kaldi_dir(part).utterances))
            write_text(
                out / "feats.scp", "".join((p / "feats.scp").read_text("utf-8") for p in parts)
            )
            write_speaker_statistics(out, read_speaker_statistics(parts))
            link_or_copy(str(front_end), str(out / FRONT_END))
            for number, part in enumerate(parts):
                link_or_copy(str(part / "feats.ark"), str(out / f"feats.{number:04}.ark"))
