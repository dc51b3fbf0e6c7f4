"""What text and self-training give, starting from five transcribed minutes.

DATA holds train, train_5min, dev, test and lexicon.txt, as exp/demo/data/cs does. The text and
the untranscribed recordings are the rest of train.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from example_search import detection

from phoneport.acoustic.decoding.phone_loop import count_errors
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural import adapt
from phoneport.acoustic.neural.model import FRONT_END, NeuralModel
from phoneport.acoustic.storage import load_model
from phoneport.acoustic.training_set import TrainingSet, estimate_ngram, prepare
from phoneport.formats.corpora.reader import read_corpus
from phoneport.phones.lexicon import read_lexicon
from phoneport.search.frames.spot import search
from phoneport.search.frames.update import build_index
from phoneport.workflow.corpora.splits import choose_keywords


def phone_error_rate(model: AcousticModel, data: TrainingSet) -> str:
    scores = [model.scores(example.features) for example in data.examples]
    errors, phones = count_errors(model, data.examples, scores).sum(axis=0)
    return f"PER {100 * errors / phones:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--split", default="test", help="the split to measure on")
    parser.add_argument("source", help="the network that MODEL came from")
    parser.add_argument("model", help="adapted on DATA/train_5min")
    parser.add_argument("data", type=Path)
    args = parser.parse_args()

    lexicon = read_lexicon(args.data / "lexicon.txt")
    source, model = load_model(args.source), load_model(args.model)
    assert isinstance(model, NeuralModel)
    corpora = [read_corpus(args.data / name) for name in ("train", "train_5min", args.split)]
    five, scored = (prepare(corpus, lexicon, FRONT_END) for corpus in corpora[1:])
    rest = corpora[0].keeping(u for u in corpora[0].utterances if u not in corpora[1].utterances)
    keywords = choose_keywords(corpora[2].utterances, lexicon)

    bigram = estimate_ngram([example.transcript for example in five.examples], model.phones)
    print("bigram only:", phone_error_rate(replace(model, ngram=bigram), scored))
    ngram = adapt.language_ngram(five, five.examples, [u.words or () for u in rest.utterances])
    print("with text:", phone_error_rate(replace(model, ngram=ngram), scored), flush=True)
    models = {"no transcripts": source, "default": model}
    models["self-trained"] = adapt.self_train(model, five.examples, rest, seed=0)
    for name, each in models.items():
        with tempfile.TemporaryDirectory() as folder:
            index = build_index(each, corpora[2], Path(folder))
            typed = {word: lexicon.pronounce_keyword(word, index.inventory) for word in keywords}
            hits = search(index, typed, keep_all=True)
        print(f"{name}:", phone_error_rate(each, scored) if each is not source else "")
        print("  typed:", detection(hits, keywords, corpora[2]), flush=True)


if __name__ == "__main__":
    main()
