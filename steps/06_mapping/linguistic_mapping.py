"""A first mapping from target phones to a recogniser's phones, by articulatory features."""

from pathlib import Path

from phoneport.search.lattices.index import open_lattice_index
from phoneport.search.lattices.mapping import linguistic_mapping, save_mapping
from phoneport.workflow.inputs import load_lexicon
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument("lattices", type=Path, help="any of the recogniser's lattices")
    parser.add_argument("lexicon", type=Path)
    parser.add_argument("mapping", type=Path)
    args = parser.parse_args()

    index = open_lattice_index(args.lattices)
    save_mapping(linguistic_mapping(index, load_lexicon(args.lexicon)), args.mapping)


if __name__ == "__main__":
    run_step(main)
