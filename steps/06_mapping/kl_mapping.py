"""A first mapping from KL distances between the source's phone models and small target ones."""

from phoneport.acoustic.sphinx import load_source
from phoneport.search.lattices.mapping import save_mapping
from phoneport.search.lattices.mapping_kl import kl_mapping
from phoneport.workflow.inputs import load_lexicon, load_training_set
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "model data lexicon mapping", model="or `sphinx`").parse_args()
    data = load_training_set(args.data, load_lexicon(args.lexicon))
    save_mapping(kl_mapping(load_source(args.model), data), args.mapping)
