"""Lattice density, best-path and oracle errors, and a picture of each mapping, for the report."""

from collections.abc import Mapping
from pathlib import Path

from phoneport.scoring.error_rate import reference_phones
from phoneport.scoring.results import Findings, HeatMap, Result, write_findings
from phoneport.search.lattices.index import open_lattice_index
from phoneport.search.lattices.mapping import load_mapping
from phoneport.search.lattices.quality import measure
from phoneport.workflow.inputs import load_corpus, load_lexicon
from phoneport.workflow.step import run_step, step_parser

NOTE = "Lattice errors are counted in target phones, read through the mapping."


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--language data lexicon findings", data="the lattices' speech")
    parser.add_argument(
        "--system", nargs="+", action="append", required=True, metavar=("NAME MAPPING", "LATTICES")
    )
    args = parser.parse_args()

    transcripts = reference_phones(load_corpus(args.data).utterances, load_lexicon(args.lexicon))
    results, heat_maps = [], []
    for name, mapping_path, *shards in args.system:
        index, mapping = open_lattice_index(*map(Path, shards)), load_mapping(Path(mapping_path))
        quality = measure(index, transcripts, mapping)
        size = {"arcs": quality.arcs, "seconds": round(quality.seconds, 2)}
        rows: list[tuple[str, float, Mapping[str, float]]]
        rows = [("arcs a second", quality.arcs_per_second, size)]
        for kind, errors in (("best path", quality.best_errors), ("oracle", quality.oracle_errors)):
            counts = {"errors": errors, "total": quality.phones}
            rows.append((f"{kind} PER %", 100 * errors / quality.phones, counts))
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
    write_findings(args.findings, Findings(results, heat_maps=heat_maps, notes=[NOTE]))
