"""A first mapping from target phones to a recogniser's phones, by articulatory features."""

from phoneport.search.lattices.index import open_lattice_index
from phoneport.search.lattices.mapping import linguistic_mapping, save_mapping
from phoneport.workflow.inputs import load_lexicon
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "lattices lexicon mapping").parse_args()
    index = open_lattice_index(args.lattices)
    save_mapping(linguistic_mapping(index, load_lexicon(args.lexicon)), args.mapping)
