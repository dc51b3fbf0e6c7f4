"""Character and word error rates, as findings for the report.

Each system is a name, the data directory it was trained on, and its drafts.
"""

from pathlib import Path

from phoneport.formats.text.lines import read_fields
from phoneport.scoring.error_rate import text_errors
from phoneport.scoring.results import Findings, write_findings
from phoneport.workflow.corpora.data_dirs import training_minutes
from phoneport.workflow.inputs import load_corpus
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--language --note test findings")
    parser.add_repeated("--system", "NAME", "TRAIN", "DRAFTS")
    args = parser.parse_args()

    references = {u.id: u.words for u in load_corpus(args.test).utterances if u.words is not None}
    results = []
    for name, train, path in args.system:
        drafts = {key: words for _, (key, *words) in read_fields(Path(path))}
        minutes = training_minutes(Path(train))
        labels = {"table": "Drafts", "language": args.language, "system": name, "path": path}
        results += [
            errors.result(measure, condition=f"{minutes:g} min", minutes=minutes, **labels)
            for measure, errors in text_errors(references, drafts).items()
        ]
    write_findings(args.findings, Findings(results, notes=args.note))
