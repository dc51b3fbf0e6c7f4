"""A first mapping from KL distances between the source's phone models and small target ones."""

from pathlib import Path

from phoneport.acoustic.sphinx import load_source
from phoneport.search.lattices.mapping import save_mapping
from phoneport.search.lattices.mapping_kl import kl_mapping
from phoneport.workflow.inputs import load_lexicon, load_training_set
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument("model", help="the source recogniser: a model, or `sphinx`")
    parser.add_argument("data", type=Path, help="transcribed target speech")
    parser.add_argument("lexicon", type=Path)
    parser.add_argument("mapping", type=Path)
    args = parser.parse_args()

    data = load_training_set(args.data, load_lexicon(args.lexicon))
    save_mapping(kl_mapping(load_source(args.model), data), args.mapping)


if __name__ == "__main__":
    run_step(main)
