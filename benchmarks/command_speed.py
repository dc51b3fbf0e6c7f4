"""Time the commands from start to exit, with PocketSphinx's spotter beside the search.

DATA holds train, train_5min, test, lexicon.txt and keywords.txt, as exp/demo/data/cs does.
Of several runs it reports the one of median time, so the first may compile the kernels.
The part `first` has them compiled anew.
"""

import argparse
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from measuring import Cost, megabytes, phoneport, python

from phoneport.search.frames.index import open_index

PARTS = ("train", "adapt", "search", "first", "peer")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--keep", type=Path, help="a folder for the models, index and hits")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("data", type=Path)
    args = parser.parse_args()

    data, lexicon = args.data, ("--lexicon", args.data / "lexicon.txt")
    with tempfile.TemporaryDirectory() as scratch:
        out, index = args.keep or Path(scratch), Path(scratch, "index")

        def timed(name: str, run: Callable[[], Cost]) -> Cost:
            costs = sorted((run() for _ in range(args.runs)), key=lambda cost: cost.wall)
            median = costs[len(costs) // 2]
            print(f"{name}: {median}; {costs[0].wall:.1f} to {costs[-1].wall:.1f} s", flush=True)
            return median

        def make(command: str, corpus: str, model: str) -> Cost:
            return phoneport(command, data / corpus, *lexicon, "--out", out / model)

        def index_anew() -> Cost:
            shutil.rmtree(index, ignore_errors=True)
            model = out / "net" if (out / "net").exists() else "universal"
            return phoneport("index", model, data / "test", "--out", index)

        def search() -> Cost:
            asked = ("--keywords", data / "keywords.txt", *lexicon, "--all")
            return phoneport("search", index, *asked, "--out", out / "hits.tsv")

        both = 0.0
        if "train" in args.only:
            timed("train", lambda: make("train", "train", "mono"))
        if "adapt" in args.only:
            timed("adapt", lambda: make("adapt", "train_5min", "net"))
        if "search" in args.only:
            wall, opened = timed("index", index_anew).wall, open_index(index)
            size = sum(megabytes(shard.path) for shard in opened.shards) * 3600 / opened.seconds
            print(f"  {opened.seconds / wall:.0f}x real time, {size:.1f} MB an hour")
            both = wall + timed("search", search).wall
        if "first" in args.only:
            os.environ["NUMBA_CACHE_DIR"] = str(Path(scratch, "kernels"))
            print("index and search, compiling:", index_anew(), "and", search(), flush=True)
        if "peer" in args.only:
            script = Path(__file__).with_name("sphinx_spotter.py")
            print("PocketSphinx:", peer := python(script, data, out / "sphinx_hits.tsv"))
            if both:
                print(f"  {peer.wall / both:.1f} times as long as index and search")


if __name__ == "__main__":
    main()
