"""Decode a data directory into phone lattices, as `phoneport index --lattices` does."""

from phoneport.acoustic.sphinx import load_source
from phoneport.search.lattices.update import update_lattice_index
from phoneport.workflow.inputs import load_corpus, load_features
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "--shard model data lattices", model="or `sphinx`").parse_args()
    model, corpus = load_source(args.model), load_corpus(args.data, args.shard)
    features = load_features(corpus, model.front_end)
    update_lattice_index(model, corpus.utterances, args.lattices, features)
