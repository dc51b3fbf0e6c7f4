"""Time the commands from start to exit, with PocketSphinx's spotter beside the search.

DATA holds train, train_5min, test, lexicon.txt and keywords.txt, as exp/demo/data/cs does.
Run it twice: the first run compiles the kernels.
"""

import argparse
import tempfile
from pathlib import Path

from measuring import megabytes, phoneport, python

from phoneport.search.index import open_index

PARTS = ("train", "adapt", "search", "peer")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--keep", type=Path, help="a folder for the models, index and hits")
    parser.add_argument("data", type=Path)
    args = parser.parse_args()

    data, lexicon = args.data, ("--lexicon", args.data / "lexicon.txt")
    with tempfile.TemporaryDirectory() as scratch:
        out = args.keep or Path(scratch)
        if "train" in args.only:
            print("train:", phoneport("train", data / "train", *lexicon, "--out", out / "mono"))
        if "adapt" in args.only:
            print("adapt:", phoneport("adapt", data / "train_5min", *lexicon, "--out", out / "net"))
        if "search" in args.only:
            model = out / "net" if (out / "net").exists() else "universal"
            index = Path(scratch, "index")
            indexing = phoneport("index", model, data / "test", "--out", index)
            asked = ("--keywords", data / "keywords.txt", *lexicon, "--all")
            searching = phoneport("search", index, *asked, "--out", out / "hits.tsv")
            opened = open_index(index)
            size = sum(megabytes(shard.path) for shard in opened.shards) * 3600 / opened.seconds
            print(f"index: {indexing}; {opened.seconds / indexing.wall:.0f}x real time")
            print(f"index size: {size:.1f} MB an hour\nsearch: {searching}")
        if "peer" in args.only:
            script = Path(__file__).with_name("sphinx_spotter.py")
            print("PocketSphinx:", python(script, data, out / "sphinx_hits.tsv"))


if __name__ == "__main__":
    main()
