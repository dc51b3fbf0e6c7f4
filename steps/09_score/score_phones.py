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


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument(
        "--system", nargs=3, action="append", required=True, metavar=("NAME", "TRAIN", "PHONES")
    )
    parser.add_argument("--language", default="", help="for the table's title")
    parser.add_argument("--note", action="append", default=[], help="to print under the tables")
    parser.add_argument("data", type=Path, help="the test set")
    parser.add_argument("lexicon", type=Path)
    parser.add_argument("out", type=Path, help="a JSON file")
    args = parser.parse_args()

    references = reference_phones(load_corpus(args.data).utterances, load_lexicon(args.lexicon))
    results = []
    for name, train, path in args.system:
        hypotheses = {key: phones for _, (key, *phones) in read_fields(Path(path))}
        minutes = training_minutes(Path(train))
        results.append(
            count_errors(references, hypotheses).result(
                table="Phone recognition",
                language=args.language,
                system=name,
                condition=f"{minutes:g} min",
                minutes=minutes,
                path=path,
            )
        )
    write_findings(args.out, Findings(results, notes=args.note))


if __name__ == "__main__":
    run_step(main)
