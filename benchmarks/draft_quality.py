"""A model's drafts: their errors, how far their confidences hold, and what music leaves in them."""

import argparse
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from phoneport.acoustic.drafting.draft import draft, draft_each
from phoneport.acoustic.storage import load_model
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpora.reader import read_corpus
from phoneport.scoring.error_rate import text_errors

BANDS = (0.0, 0.2, 0.5, 0.8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("test", type=Path, help="a data directory, in small letters")
    parser.add_argument("--music", type=Path, help="a folder of recordings without speech")
    args = parser.parse_args()

    model, utterances = load_model(args.model), read_corpus(args.test).utterances
    said, drafts, judged = {u.id: list(u.words or ()) for u in utterances}, {}, []
    for utterance, sentences in draft_each(model, utterances):
        words = [word for sentence in sentences for word in sentence.words]
        drafts[utterance.id] = [word.text for word in words]
        edits = Levenshtein.editops(drafts[utterance.id], said[utterance.id])
        wrong = {edit.src_pos for edit in edits if edit.tag != "insert"}
        judged += [(word.confidence, at not in wrong) for at, word in enumerate(words)]
    for measure, errors in text_errors(said, drafts).items():
        print(f"{measure} {errors.rate:.1f}")
    confidence, right = np.array(judged).T
    for band, lowest in enumerate(BANDS, 1):
        own = right[np.digitize(confidence, BANDS) == band]
        print(f"confidence from {lowest}: {own.sum():.0f} right of {len(own)}")
    if args.music:
        music = read_corpus(args.music, transcripts=False).utterances
        seconds = sum(sentence.end - sentence.start for sentence in draft(model, music))
        print(f"drafted {seconds:.0f} s of {sum(map(duration, music)):.0f} s of music")


if __name__ == "__main__":
    main()
