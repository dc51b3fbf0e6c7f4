"""Re-estimate a mapping by aligning a recogniser's lattices to target transcripts."""

from pathlib import Path

from phoneport.scoring.error_rate import reference_phones
from phoneport.search.lattices.index import open_lattice_index
from phoneport.search.lattices.mapping import load_mapping, save_mapping
from phoneport.search.lattices.mapping_training import reestimate
from phoneport.workflow.inputs import load_corpus, load_lexicon
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument("--best-path", action="store_true", help="align best paths only")
    parser.add_argument("initial", type=Path, help="the mapping to start from")
    parser.add_argument("data", type=Path, help="transcribed target speech")
    parser.add_argument("lexicon", type=Path)
    parser.add_argument("lattices", type=Path, nargs="+", help="of that speech, in shards")
    parser.add_argument("mapping", type=Path)
    args = parser.parse_args()

    transcripts = reference_phones(load_corpus(args.data).utterances, load_lexicon(args.lexicon))
    initial, index = load_mapping(args.initial), open_lattice_index(*args.lattices)
    save_mapping(reestimate(initial, index, transcripts, best_path=args.best_path), args.mapping)


if __name__ == "__main__":
    run_step(main)
