"""Decode a data directory into phone lattices with a source recogniser."""

from pathlib import Path

from phoneport.acoustic.sphinx import load_source
from phoneport.search.lattices.index import build_lattice_index
from phoneport.workflow.inputs import load_corpus, load_features
from phoneport.workflow.shards import add_shard_argument
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__)
    add_shard_argument(parser)
    parser.add_argument("model", help="a model, or `sphinx`")
    parser.add_argument("data", type=Path)
    parser.add_argument("lattices", type=Path)
    args = parser.parse_args()

    model, corpus = load_source(args.model), load_corpus(args.data, args.shard)
    features = load_features(corpus, model.front_end)
    build_lattice_index(model, corpus.utterances, args.lattices, features)


if __name__ == "__main__":
    run_step(main)
