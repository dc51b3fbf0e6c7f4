"""Detection rates, FOM, ATWV, MTWV and detection curves, as findings for the report."""

from pathlib import Path

from phoneport.formats.keywords.hits import read_hits, read_keywords
from phoneport.formats.keywords.nist import read_rttm
from phoneport.scoring.detection import corpus_reference, judge
from phoneport.scoring.results import Findings, Plot, write_findings
from phoneport.workflow.dev_search import TEST_HITS
from phoneport.workflow.inputs import load_corpus
from phoneport.workflow.step import run_step, step_parser

RATE_NOTE = "DR@n is the share of occurrences found at n false alarms per keyword per hour."


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--language --note test keywords findings")
    parser.add_repeated("--system", "NAME", "HITS")
    parser.add_argument("--rttm", type=Path, help="word times; without them, whole utterances")
    parser.add_argument("--table", default="Keyword search")
    args = parser.parse_args()

    words = read_rttm(args.rttm) if args.rttm else None
    reference = corpus_reference(
        read_keywords(args.keywords), load_corpus(args.test).utterances, words
    )
    results, curves = [], {}
    for name, given in args.system:
        path = Path(given, TEST_HITS) if Path(given).is_dir() else Path(given)
        judged = judge(read_hits(path), reference)
        results += judged.results(
            table=args.table, language=args.language, system=name, condition="", path=str(path)
        )
        curves[name] = judged.curve()
    title = ", ".join(filter(None, (args.table, args.language)))
    plot = Plot(title, "false alarms per keyword per hour", "detection rate", curves, "step")
    write_findings(args.findings, Findings(results, [plot], notes=[RATE_NOTE, *args.note]))
