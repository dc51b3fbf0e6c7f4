"""Re-estimate a mapping by aligning a recogniser's lattices to target transcripts."""

from phoneport.scoring.error_rate import reference_phones
from phoneport.search.lattices.index import open_lattice_index
from phoneport.search.lattices.mapping import load_mapping, save_mapping
from phoneport.search.lattices.mapping_training import reestimate
from phoneport.workflow.inputs import load_corpus, load_lexicon
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__, "initial data lexicon lattices... mapping")
    parser.add_argument("--best-path", action="store_true", help="align best paths only")
    args = parser.parse_args()

    transcripts = reference_phones(load_corpus(args.data).utterances, load_lexicon(args.lexicon))
    initial, index = load_mapping(args.initial), open_lattice_index(*args.lattices)
    save_mapping(reestimate(initial, index, transcripts, best_path=args.best_path), args.mapping)


if __name__ == "__main__":
    run_step(main)
