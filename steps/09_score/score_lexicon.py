"""Segmentations and dictionaries of one set of lines, as findings for the report."""

from pathlib import Path

from phoneport.discovery.reading import read_tokens
from phoneport.errors import InputError
from phoneport.scoring.discovery import Gold, as_results, dictionary_measures, segmentation_measures
from phoneport.scoring.error_rate import count_errors
from phoneport.scoring.results import Findings, write_findings
from phoneport.scoring.translations import distance_histograms
from phoneport.workflow.step import run_step, step_parser

NOTE = (
    "SentencePiece is shown at whichever kind and vocabulary size scores best against the "
    "reference. `OOV % exact` counts a running word as known only if its own pronunciation is an "
    "entry; the other OOV rates match each entry to its nearest word."
)


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--language --note reference findings")
    parser.add_repeated("--system", "NAME", "FOLDER")
    parser.add_argument("--baselines", type=Path, help="as 08_lexicon/baselines.py writes them")
    parser.add_argument("--lines", type=Path, help="score boundaries only for this file's IDs")
    parser.add_argument("--table", default="Word segmentation")
    parser.add_argument("--condition", default="", help="such as `300 lines`")
    parser.add_argument("--histograms", action="store_true", help="plot the edit distances")
    parser.add_argument("--phone-errors", action="store_true", help="report those of the input")
    args = parser.parse_args()

    folders = {name: Path(folder) for name, folder in args.system}
    files = {name: folder / "segments.txt" for name, folder in folders.items()}
    lines = read_tokens(next(iter(files.values())))
    gold = whole = Gold(args.reference, lines)
    if args.lines:
        lines = {key: lines[key] for key in read_tokens(args.lines) if key in lines}
        if not lines:
            raise InputError("has none of the lines that were segmented", args.lines)
        gold = Gold(args.reference, lines)
    scores = {path: gold.score_segments(path) for path in files.values()}
    if args.baselines:
        scores |= {path: gold.score_segments(path) for path in args.baselines.rglob("*.txt")}
        for name, folder in (("SentencePiece", ""), ("SentencePiece with pauses", "pauses")):
            if pieces := sorted((args.baselines / folder).glob("*_*.txt")):
                files[name] = max(pieces, key=lambda path: scores[path].boundary_f)
        files["IBM Model 2"] = args.baselines / "ibm.txt"

    results, title = [], ", ".join(filter(None, (args.language, args.condition)))
    labels = {"language": args.language, "condition": args.condition}
    for name, path in files.items():
        about = {"system": name, "path": str(path), "counts": scores[path].counts}
        results += as_results(
            segmentation_measures(scores[path]), table=args.table, **labels, **about
        )
    dictionaries = {
        name: whole.score_lexicon(path / "lexicon.txt") for name, path in folders.items()
    }
    for name, score in dictionaries.items():
        about = {"system": name, "path": str(folders[name] / "lexicon.txt"), "condition": ""}
        results += as_results(
            dictionary_measures(score), table="Dictionary", language=title, **about
        )
    if args.phone_errors:
        said = {key: sum(words, ()) for key, words in gold.segments.items()}
        heard = {key: [phone for phone in line if phone != "|"] for key, line in lines.items()}
        results.append(count_errors(said, heard).result(table="Input", system="phones", **labels))
    plots = distance_histograms(title, dictionaries) if args.histograms else []
    write_findings(args.findings, Findings(results, plots, notes=[NOTE, *args.note]))
