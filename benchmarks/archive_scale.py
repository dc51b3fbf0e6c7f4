"""Time and memory at one and ten times the data, then one keyword over a hundred hours.

The data is DATA/test, repeated at other speeds and with added noise. The long archive is the
ten-fold index, with its shards copied on disk until they cover the hours asked for.
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import megabytes, perturbed_copies, phoneport, python

from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.keywords.hits import read_keywords
from phoneport.formats.stores.store import read_header, write_header
from phoneport.phones.lexicon import read_lexicon
from phoneport.search.frames.index import KIND, Index, open_index
from phoneport.search.frames.listing import write_listing
from phoneport.search.frames.spot import search
from phoneport.workflow import ROOT

TIMED_KEYWORDS = 20


def repeat_index(path: Path, hours: float) -> Index:
    header, index = read_header(path, KIND), open_index(path)
    for copy in range(1, int(np.ceil(hours * 3600 / index.seconds))):
        for shard in index.shards:
            name = f"{shard.path.name}-{copy}"
            shutil.copytree(shard.path, shard.path.with_name(name))
            rows = [row and row | {"id": f"{row['id']}-{copy}"} for row in shard.listing.rows]
            header["shards"][name] = write_listing(shard.path.parent, rows)
    write_header(path, KIND, header)
    return open_index(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=100)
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
        index, words = repeat_index(path, args.hours), read_lexicon(lexicon[1])
        seconds = []
        for word in read_keywords(keywords)[: TIMED_KEYWORDS + 1]:
            started = time.perf_counter()
            search(index, {word: words.pronounce_keyword(word, index.inventory)})
            seconds.append(time.perf_counter() - started)
        print(
            f"{index.seconds / 3600:.0f} h, {megabytes(path):.0f} MB; one keyword, index open: "
            f"median {np.median(seconds[1:]):.2f} s, slowest {max(seconds[1:]):.2f} s"
        )
        print("  from the command line:", phoneport("search", path, word, *lexicon))


if __name__ == "__main__":
    main()
