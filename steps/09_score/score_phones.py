"""Phone error rates, as findings for the report.

Each system is a name, the data directory it was trained on, and its recognised phones.
"""

from pathlib import Path

from phoneport.formats.text.lines import read_fields
from phoneport.scoring.error_rate import count_errors, reference_phones
from phoneport.scoring.results import Findings, write_findings
from phoneport.workflow.corpora.data_dirs import training_minutes
from phoneport.workflow.inputs import load_corpus, load_lexicon
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--language --note test lexicon findings")
    parser.add_repeated("--system", "NAME", "TRAIN", "PHONES")
    args = parser.parse_args()

    references = reference_phones(load_corpus(args.test).utterances, load_lexicon(args.lexicon))
    results = []
    for name, train, path in args.system:
        hypotheses = {key: phones for _, (key, *phones) in read_fields(Path(path))}
        minutes = training_minutes(Path(train))
        labels = {"table": "Phone recognition", "language": args.language, "system": name}
        errors, amount = count_errors(references, hypotheses), f"{minutes:g} min"
        results.append(errors.result(condition=amount, minutes=minutes, path=path, **labels))
    write_findings(args.findings, Findings(results, notes=args.note))
