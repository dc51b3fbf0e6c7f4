"""The first minutes of a fixed shuffle of a data directory. Smaller subsets lie in larger ones."""

from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.kaldi.data_dir import read_kaldi_dir, write_kaldi_dir
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import read_lines
from phoneport.workflow.corpora.data_dirs import CHECKSUMS, own_folder, read_durations
from phoneport.workflow.corpora.splits import first_minutes
from phoneport.workflow.shared import link_or_copy
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "data out", data="with or without features")
    parser.add_argument("--minutes", type=float, required=True)
    args = parser.parse_args()

    utterances, known = read_kaldi_dir(args.data).utterances, read_durations(args.data)
    seconds = {u.id: known.get(u.id) or duration(u) for u in utterances if u.words}
    if not (chosen := set(first_minutes(seconds, args.minutes))):
        cause = f"has {sum(seconds.values()) / 60:.1f} transcribed minutes, not {args.minutes:g}"
        raise InputError(cause, args.data, remedy="Ask for fewer, or for `all`")
    with own_folder(args.out, "minutes") as folder:
        write_kaldi_dir(folder, (u for u in utterances if u.id in chosen))
        write_text(folder / "minutes", f"{args.minutes:g}\n")
        for pattern in ("feats*.ark", "front_end.json", CHECKSUMS):
            for file in args.data.glob(pattern):
                link_or_copy(str(file), str(folder / file.name))
        if (args.data / "feats.scp").exists():
            lines = (line for _, line in read_lines(args.data / "feats.scp"))
            kept = (f"{line}\n" for line in lines if line.split()[0] in chosen)
            write_text(folder / "feats.scp", "".join(kept))
