"""Phone error rates, as findings for the report.

Each system is a name, the data directory it was trained on, and its recognised phones.
"""

from pathlib import Path

from phoneport.acoustic.neural.tone import marks_tone, split_tone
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

    lexicon = load_lexicon(args.lexicon)
    references = reference_phones(load_corpus(args.test).utterances, lexicon)

    def toneless(lines: dict[str, list[str]]) -> dict[str, list[str]]:
        return {key: [split_tone(lexicon.ipa(p))[0] for p in own] for key, own in lines.items()}

    tonal = marks_tone([lexicon.ipa(p) for p in {p for own in references.values() for p in own}])
    results = []
    for name, train, path in args.system:
        hypotheses = {key: phones for _, (key, *phones) in read_fields(Path(path))}
        minutes = training_minutes(Path(train))
        labels = {"language": args.language, "system": name, "path": path}
        measured = {"Phone recognition": count_errors(references, hypotheses)}
        if tonal:
            ignored = count_errors(toneless(references), toneless(hypotheses))
            measured["Phone recognition, tones ignored"] = ignored
        results += [
            errors.result(table=table, condition=f"{minutes:g} min", minutes=minutes, **labels)
            for table, errors in measured.items()
        ]
    write_findings(args.findings, Findings(results, notes=args.note))
