"""Lattice density, best-path and oracle errors, and a picture of each mapping, for the report."""

from pathlib import Path

from phoneport.scoring.error_rate import reference_phones
from phoneport.scoring.results import Findings, HeatMap, Result, write_findings
from phoneport.search.lattices.index import open_lattice_index
from phoneport.search.lattices.mapping import load_mapping
from phoneport.search.lattices.quality import measure
from phoneport.workflow.inputs import load_corpus, load_lexicon
from phoneport.workflow.step import run_step, step_parser

NOTE = "Lattice errors are counted in target phones, read through the mapping."


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument(
        "--system", nargs="+", action="append", required=True, metavar=("NAME MAPPING", "LATTICES")
    )
    parser.add_argument("--language", default="", help="for the table's title")
    parser.add_argument("data", type=Path, help="the speech that the lattices are of")
    parser.add_argument("lexicon", type=Path)
    parser.add_argument("out", type=Path, help="a JSON file")
    args = parser.parse_args()

    transcripts = reference_phones(load_corpus(args.data).utterances, load_lexicon(args.lexicon))
    results, heat_maps = [], []
    for name, mapping_path, *shards in args.system:
        index, mapping = open_lattice_index(*map(Path, shards)), load_mapping(Path(mapping_path))
        quality = measure(index, transcripts, mapping)
        rows: list[tuple[str, float, dict[str, float]]] = [
            (
                "arcs a second",
                quality.arcs_per_second,
                {"arcs": quality.arcs, "seconds": round(quality.seconds, 2)},
            )
        ]
        for kind, errors in (("best path", quality.best_errors), ("oracle", quality.oracle_errors)):
            rows.append(
                (
                    f"{kind} PER %",
                    100 * errors / quality.phones,
                    {"errors": errors, "total": quality.phones},
                )
            )
        results += [
            Result("Lattices", args.language, name, "", what, value, path=shards[0], counts=counts)
            for what, value, counts in rows
        ]
        values = mapping.probabilities.round(4)
        values[0, 0] = 0  # "nothing is inserted" is so likely that it would pale the rest
        heat_maps.append(
            HeatMap(
                f"Mapping from {args.language or 'the target'} to {name}",
                "target phone",
                "source phone",
                "probability",
                ["inserted", *mapping.targets],
                ["none", *index.ipa],
                values.tolist(),
            )
        )
    write_findings(args.out, Findings(results, heat_maps=heat_maps, notes=[NOTE]))


if __name__ == "__main__":
    run_step(main)
