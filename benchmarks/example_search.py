"""Spoken examples beside typed words, for the test keywords that the training split also says.

Each example is its word's last occurrence there, cut out by automatic alignment.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from phoneport.acoustic.decoding.align import align, word_spans
from phoneport.acoustic.decoding.phone_loop import count_errors
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.storage import load_model
from phoneport.acoustic.training_set import TrainingSet, prepare
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.keywords.hits import Hit
from phoneport.phones.lexicon import read_lexicon
from phoneport.scoring.detection import corpus_reference, judge
from phoneport.search.frames.example import search_example
from phoneport.search.frames.spot import search
from phoneport.search.frames.update import build_index
from phoneport.workflow.corpora.splits import choose_keywords


def phone_error_rate(model: AcousticModel, data: TrainingSet) -> str:
    scores = [model.scores(example.features) for example in data.examples]
    errors, phones = count_errors(model, data.examples, scores).sum(axis=0)
    return f"PER {100 * errors / phones:.1f}"


def detection(hits: list[Hit], keywords: list[str], corpus: Corpus) -> str:
    found = judge(hits, corpus_reference(keywords, corpus.utterances)).measures()
    return f"DR@10 {found['DR@10']:.2f}, MTWV {found['MTWV']:.2f} ({len(keywords)} keywords)"


def spoken_examples(
    model: AcousticModel, data: TrainingSet, words: list[str]
) -> dict[str, Utterance]:
    useful = [e for e in data.examples if set(words) & set(e.utterance.words or ())]
    return {
        span.text: replace(example.utterance, start=span.start, end=span.end)
        for example, path in zip(useful, align(model, useful), strict=True)
        for span in (word_spans(model, example.utterance, path) if path else ())
        if span.text in words
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--index", type=Path, help="where MODEL's index of DATA/test is kept")
    parser.add_argument("--aligner", help="the model that cuts the examples (default: MODEL)")
    parser.add_argument("model")
    parser.add_argument("data", type=Path, help="holds train, test and lexicon.txt")
    args = parser.parse_args()

    lexicon, aligner = (
        read_lexicon(args.data / "lexicon.txt"),
        load_model(args.aligner or args.model),
    )
    train, test = (read_corpus(args.data / name) for name in ("train", "test"))
    keywords = choose_keywords(test.utterances, lexicon)
    useful = train.keeping(u for u in train.utterances if set(keywords) & set(u.words or ()))
    examples = spoken_examples(aligner, prepare(useful, lexicon, aligner.front_end), keywords)
    with tempfile.TemporaryDirectory() as folder:
        index = build_index(load_model(args.model), test, args.index or Path(folder))
        ways = {word: lexicon.pronounce_keyword(word, index.inventory) for word in examples}
        typed = search(index, ways, keep_all=True)
        spoken = [hit for w, u in examples.items() for hit in search_example(index, u, w, True)]
    print("typed:", detection(typed, list(examples), test))
    print("by example:", detection(spoken, list(examples), test))


if __name__ == "__main__":
    main()
