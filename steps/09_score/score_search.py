"""Detection rates, FOM, ATWV, MTWV and detection curves, as findings for the report.

KEYWORDS may be a NIST kwlist, and HITS a kwslist. With --ecf and --rttm, TEST is not needed, and
the rules are those of NIST's F4DE.
"""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from phoneport.formats.keywords import nist
from phoneport.formats.keywords.hits import Hit, read_hits, read_keywords
from phoneport.scoring import everyday
from phoneport.scoring.detection import judge
from phoneport.scoring.occurrences import Evaluation, corpus_reference
from phoneport.scoring.results import Findings, Plot, write_findings
from phoneport.workflow.dev_search import TEST_HITS
from phoneport.workflow.inputs import load_corpus, load_lexicon
from phoneport.workflow.step import run_step, step_parser

RATE_NOTE = "DR@n is the share of occurrences found at n false alarms per keyword per hour."


def hits_by_id(path: Path, keywords: dict[str, str]) -> list[Hit]:
    """Named by kwid, since two of those may have one text."""
    if nist.is_xml(path):
        return nist.read_kwslist(path, {kwid: kwid for kwid in keywords})
    ids = defaultdict(list)
    for kwid, text in keywords.items():
        ids[text].append(kwid)
    return [replace(hit, keyword=kwid) for hit in read_hits(path) for kwid in ids[hit.keyword]]


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--language --note")
    parser.add_repeated("--system", "NAME", "HITS")
    parser.add_argument("--rttm", type=Path, help="word times; without them, whole utterances")
    parser.add_argument("--ecf", type=Path, help="the excerpts to score, in place of TEST")
    parser.add_argument("--everyday", type=Path, metavar="LEXICON", help="score such words too")
    parser.add_argument("--table", default="Keyword search")
    parser.add_argument("test", type=Path, nargs="?", help="a Kaldi data directory")
    parser.add_argument("keywords", type=Path)
    parser.add_argument("findings", type=Path, help="a JSON file")
    args = parser.parse_intermixed_args()
    if not (args.rttm if args.ecf else args.test):
        parser.error("give TEST, or both --ecf and --rttm")

    words, listed = nist.read_rttm(args.rttm) if args.rttm else None, nist.is_xml(args.keywords)
    if listed:
        keywords = nist.read_kwlist(args.keywords)
    else:
        keywords = {text: text for text in read_keywords(args.keywords)}
    if args.ecf:
        evaluation = Evaluation(nist.read_ecf(args.ecf))
        ignore_case = not listed or nist.ignores_case(args.keywords)
        reference = evaluation.reference(keywords, words or (), ignore_case)
    else:
        texts = list(dict.fromkeys(keywords.values()))
        reference = corpus_reference(texts, load_corpus(args.test).utterances, words)
    results, curves = [], {}
    said = load_corpus(args.test).utterances if args.everyday and args.test else ()
    usual = everyday.everyday_words(said, load_lexicon(args.everyday)) if said else []
    for name, given in args.system:
        path = Path(given, TEST_HITS) if Path(given).is_dir() else Path(given)
        if args.ecf:
            hits = evaluation.hits(hits_by_id(path, keywords))
        elif nist.is_xml(path):
            hits = list(dict.fromkeys(nist.read_kwslist(path, keywords)))
        else:
            hits = read_hits(path)
        judged = judge(hits, reference)
        labels = {"language": args.language, "system": name, "condition": "", "path": str(path)}
        results += judged.results(table=args.table, **labels)
        if usual:
            results += everyday.everyday_results(
                hits, said, usual, table="Everyday words", **labels
            )
        curves[name] = judged.curve()
    title = ", ".join(filter(None, (args.table, args.language)))
    plot = Plot(title, "false alarms per keyword per hour", "detection rate", curves, "step")
    notes = [RATE_NOTE, *[everyday.NOTE] * bool(usual), *args.note]
    write_findings(args.findings, Findings(results, [plot], notes=notes))
