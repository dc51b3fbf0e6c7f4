"""Copy each data directory into OUT, adding feats.ark and feats.scp.

As in Kaldi, the archives hold plain MFCCs or filterbanks. Normalisation by speaker and deltas are
applied on reading, as front_end.json says.
"""

import json
from dataclasses import asdict

from phoneport.acoustic.features import FrontEnd, extract
from phoneport.errors import InputError
from phoneport.formats.kaldi.ark import write_ark
from phoneport.formats.kaldi.data_dir import read_kaldi_dir, write_kaldi_dir
from phoneport.formats.stores.atomic import write_text
from phoneport.workflow.corpora.data_dirs import check_new_or_ours
from phoneport.workflow.inputs import FRONT_END, write_speaker_statistics
from phoneport.workflow.shards import take_shard
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--shard data... out")
    parser.add_argument("--rate", type=int, help="in Hz; audio is resampled to it")
    parser.add_argument("--bands", type=int, help="mel bands")
    parser.add_argument("--cepstra", type=int, help="0 keeps the log mel bands")
    parser.add_argument("--deltas", type=int, help="the highest order")
    parser.add_argument("--normalise", choices=["none", "mean", "variance"])
    args = parser.parse_args()

    given = {name: getattr(args, name, None) for name in asdict(FrontEnd())}
    front_end = FrontEnd(**{name: value for name, value in given.items() if value is not None})
    if front_end.cepstra > front_end.bands:
        raise InputError(f"{front_end.cepstra} cepstra need at least as many bands")
    for data in args.data:
        utterances = take_shard(read_kaldi_dir(data).utterances, args.shard)
        out, features = args.out / data.resolve().name, extract(utterances, front_end)
        check_new_or_ours(out, FRONT_END)
        # Without wav.scp, which is written last, an unfinished folder is not a data directory.
        (out / "wav.scp").unlink(missing_ok=True)
        write_text(out / FRONT_END, json.dumps(asdict(front_end)) + "\n")
        items = ((utterance.id, features.raw(row)) for row, utterance in enumerate(utterances))
        write_ark(out / "feats.ark", items, scp=out / "feats.scp")
        write_speaker_statistics(out, features.statistics)
        write_kaldi_dir(out, utterances)
