"""What a user gets who gives no lexicon and no option but, perhaps, an encoder.

Each DATA is a corpus's folder as `phoneport run field --stop-stage 1` leaves it, such as
exp/field/data/kichwa. Its lexicon only says which words are long enough to search for.
"""

import argparse
from pathlib import Path

import phoneport
from phoneport.acoustic.drafting.draft import draft_each
from phoneport.acoustic.storage import load_model
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.keywords.hits import read_keywords
from phoneport.scoring.detection import judge
from phoneport.scoring.error_rate import text_errors
from phoneport.scoring.everyday import everyday_results, everyday_words
from phoneport.scoring.occurrences import corpus_reference
from phoneport.workflow.inputs import load_lexicon


def measure(model: Path, data: Path) -> dict[str, float]:
    test, index = read_corpus(data / "test").utterances, model.with_name(f"{model.name}.index")
    phoneport.index(model, data / "test", index, transcripts=False)
    searcher, long = phoneport.open_index(index), read_keywords(data / "keywords.txt")
    everyday = everyday_words(test, load_lexicon(data / "lexicon.json"))
    usual, rare = (searcher.search(words, keep_all=True) for words in (everyday, long))
    labels = dict.fromkeys(("table", "language", "system", "condition"), "")
    results = [
        *everyday_results(usual, test, everyday, **labels),
        *judge(rare, corpus_reference(long, test, None)).results(**labels),
    ]
    drafted = draft_each(load_model(model), test)
    drafts = {u.id: [word.text for s in own for word in s.words] for u, own in drafted}
    errors = text_errors({u.id: list(u.words or ()) for u in test}, drafts)
    return {r.measure: r.value for r in results} | {name: e.rate for name, e in errors.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="+")
    parser.add_argument("--out", type=Path, required=True, help="keeps the models for another run")
    parser.add_argument("--encoder", help="such as whisper-base")
    parser.add_argument("--train", default="train_5min", help="the split to adapt on")
    args = parser.parse_args()

    for data in args.data:
        model = args.out / f"{data.name}.{args.train}.{Path(args.encoder or 'bundled').name}"
        if not model.exists():
            phoneport.adapt(data / args.train, model, encoder=args.encoder)
        found = (f"{name} {value:.3f}" for name, value in measure(model, data).items())
        print(f"{data.name}: {', '.join(found)}", flush=True)


if __name__ == "__main__":
    main()
