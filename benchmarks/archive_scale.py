"""Time and memory at one and ten times the data: DATA/test, at other speeds and with noise."""

import argparse
import tempfile
from pathlib import Path

from measuring import perturbed_copies, phoneport, python

from phoneport.formats.corpora.reader import read_corpus
from phoneport.search.frames.index import open_index
from phoneport.workflow import ROOT


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("data", type=Path, help="holds test, lexicon.txt and keywords.txt")
    args = parser.parse_args()

    corpus, lexicon = read_corpus(args.data / "test"), ("--lexicon", args.data / "lexicon.txt")
    keywords = args.data / "keywords.txt"
    with tempfile.TemporaryDirectory() as scratch:
        for copies in (1, 10):
            out = Path(scratch, str(copies))
            audio, path = perturbed_copies(corpus, copies, out / "audio"), out / "index"
            costs = {
                "features": python(
                    ROOT / "steps/02_features/make_features.py", audio, out / "mfcc"
                ),
                "train": phoneport("train", audio, *lexicon, "--out", out / "mono"),
                "index": phoneport("index", args.model, audio, "--out", path),
                "search": phoneport("search", path, "--keywords", keywords, *lexicon),
            }
            print(f"{open_index(path).seconds / 3600:.2f} h", flush=True)
            print(*(f"  {name}: {cost}" for name, cost in costs.items()), sep="\n", flush=True)


if __name__ == "__main__":
    main()
