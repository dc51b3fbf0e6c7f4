"""Write stored lattices in Kaldi's text form (lattices.txt, phones.txt) or as HTK SLF files."""

from urllib.parse import quote

from phoneport.formats.kaldi.compact_lattice import write_kaldi_lattices
from phoneport.formats.recognisers.slf import write_slf
from phoneport.search.lattices.index import open_lattice_index
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "lattices... folder", lattices="from make_lattices.py")
    parser.add_argument("--format", choices=["kaldi", "slf"], default="kaldi")
    args = parser.parse_args()

    index = open_lattice_index(*args.lattices)
    named = zip((entry.id for entry in index.utterances), index.lattices(), strict=True)
    if args.format == "kaldi":
        write_kaldi_lattices(args.folder / "lattices.txt", args.folder / "phones.txt", named)
    else:
        for key, lattice in named:
            write_slf(args.folder / f"{quote(key, safe='')}.slf", lattice, key)
