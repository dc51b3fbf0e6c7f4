"""Copy each data directory into OUT, adding feats.ark and feats.scp.

As in Kaldi, the archives hold plain MFCCs or filterbanks. Normalisation by speaker and deltas are
applied on reading, as front_end.json says.
"""

import json
from dataclasses import asdict
from pathlib import Path

from phoneport.acoustic.features import FrontEnd
from phoneport.formats.ark import write_ark
from phoneport.formats.atomic import write_text
from phoneport.formats.audio import read_samples
from phoneport.formats.kaldi_dir import read_kaldi_dir, write_kaldi_dir
from phoneport.parallel import thread_map
from phoneport.workflow.inputs import FRONT_END
from phoneport.workflow.shards import add_shard_argument, take_shard
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument("--rate", type=int, help="in Hz; audio is resampled to it")
    parser.add_argument("--bands", type=int, help="mel bands")
    parser.add_argument("--cepstra", type=int, help="0 keeps the log mel bands")
    parser.add_argument("--deltas", type=int, help="the highest order")
    parser.add_argument("--normalise", choices=["none", "mean", "variance"])
    add_shard_argument(parser)
    parser.add_argument("data", type=Path, nargs="+", help="Kaldi data directories")
    parser.add_argument("out", type=Path)
    args = parser.parse_args()

    given = {name: getattr(args, name, None) for name in asdict(FrontEnd())}
    front_end = FrontEnd(**{name: value for name, value in given.items() if value is not None})
    for data in args.data:
        utterances = take_shard(read_kaldi_dir(data).utterances, args.shard)
        out = args.out / data.resolve().name
        items = thread_map(
            lambda u: (u.id, front_end.raw(read_samples(u, front_end.rate))), utterances
        )
        write_ark(out / "feats.ark", items, scp=out / "feats.scp")
        write_text(out / FRONT_END, json.dumps(asdict(front_end)) + "\n")
        write_kaldi_dir(out, utterances)


if __name__ == "__main__":
    run_step(main)
