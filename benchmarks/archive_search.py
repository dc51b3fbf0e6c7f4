"""Search a long archive, and add an hour to it.

The archive is an hour of DATA/train, as two recordings, over and over. Only the first copy is
heard. Each other has files of its own, in which the lesser levels are moved a step at random, so
no cache serves two copies; and the scan has no filter that repeats could flatter.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile
from measuring import RATE, megabytes, phoneport

from phoneport import open_index
from phoneport.formats.audio.samples import read_samples
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.keywords.hits import read_keywords
from phoneport.formats.stores.store import read_header, read_store, write_header, write_store
from phoneport.parallel import thread_map
from phoneport.phones.lexicon import read_lexicon
from phoneport.scoring.everyday import count_words
from phoneport.search import recordings
from phoneport.search.frames import index, shard
from phoneport.search.frames.listing import Listing, write_listing

TIMED, BEST, COMPARED_HOURS = 5, 100, 100
# Run by an earlier release, with its own benchmark's way to lengthen an index.
EARLIER = """
import pathlib, statistics, sys, timeit, archive_scale, phoneport
model, audio, index, lexicon, hours, *words = sys.argv[1:]
phoneport.index(model, audio, index)
archive_scale.repeat_index(pathlib.Path(index), float(hours))
search = phoneport.open_index(index, lexicon=lexicon).search
print(statistics.median(timeit.timeit(lambda: search(word), number=1) for word in words))
"""


def record_hour(corpus: Corpus, folder: Path, name: str, speed: float) -> None:
    """Clip by clip, since the peak memory of this process would pass for that of its commands."""
    clips = thread_map(partial(read_samples, rate=round(RATE / speed)), cycle(corpus.utterances))
    folder.mkdir(parents=True, exist_ok=True)
    for half in range(2):
        with soundfile.SoundFile(folder / f"{name}-{half}.wav", "w", RATE, 1) as file:
            while left := 1800 * RATE - file.frames:
                file.write(next(clips)[:left].clip(-1, 1))


def lengthen(path: Path, hours: int) -> None:
    """The recordings' copies are links, so `index` finds the folder and the index in step."""
    header, parts = read_header(path, index.KIND), path / index.PARTS
    first, entry = next(iter(header["shards"].items()))
    arrays, rows = read_store(parts / first, shard.KIND)[1], Listing(parts, entry).rows
    random = np.random.default_rng(hours)
    noise = random.integers(0, 2, len(arrays["entries"]), np.uint16)
    # Moving the best level, which can only fall, would leave fewer hits.
    movable = (arrays["entries"] & shard.LEVEL_MASK) > 1
    for copy in range(len(header["shards"]), hours):
        steps = np.roll(noise, random.integers(1 << 20)) & movable
        moved = arrays | {"entries": arrays["entries"] ^ steps}
        write_store(parts / f"{first}-{copy}", shard.KIND, {"version": shard.VERSION}, moved)
        known, wholes = {f"{row['id']}-{copy}": row for row in rows if row}, {}
        for name, row in known.items():
            os.link(row["audio"], audio := Path(row["audio"]).with_stem(name))
            wholes[name] = [Utterance(name, name, audio, name)]
        header["shards"][f"{first}-{copy}"] = write_listing(
            parts, recordings.describe(wholes, known)
        )
    write_header(path, index.KIND, header)


def timed(what: str, work: Callable[..., Sequence[object]], each: Iterable[object]) -> float:
    runs = []
    for item in each:
        wall, cpu = time.perf_counter(), time.process_time()
        hits = len(work(item))
        runs.append((time.perf_counter() - wall, time.process_time() - cpu, hits))
    wall, cpu, hits = np.median(runs, axis=0)
    slowest = f"slowest of {len(runs)} {max(runs)[0]:.2f} s"
    print(f"  {what}: {wall:.2f} s ({cpu:.2f} s of CPU), {hits:.0f} hits; {slowest}", flush=True)
    return wall


def measure(args: argparse.Namespace, out: Path) -> None:
    corpus, audio, path = read_corpus(args.data / "train"), out / "audio", out / "index"
    lexicon, long = args.data / "lexicon.txt", read_keywords(args.data / "keywords.txt")
    said = [word for word, _ in count_words(corpus.utterances).most_common()]
    size = {word: len(ways[0]) for word, ways in read_lexicon(lexicon).entries.items()}
    common = [word for word in said if size[word] >= 4][:TIMED]
    short = [word for word in said if size[word] in (2, 3)][:TIMED]
    record_hour(corpus, audio, "a", 1.0)
    print("An hour alone:", phoneport("index", args.model, audio, "--out", path), flush=True)
    earlier, hours = None, min(args.hours, COMPARED_HOURS)
    if args.release:
        its = args.release_model or args.model, audio, out / "earlier", lexicon, hours
        paths = os.pathsep.join(str(args.release / name) for name in ("utils", "benchmarks"))
        command = [sys.executable, "-c", EARLIER, *map(str, its), *long[:TIMED]]
        earlier = float(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": paths}))
        shutil.rmtree(out / "earlier")

    lengthen(path, hours)
    (searcher := open_index(path, lexicon=lexicon)).search(long[-1])
    print(f"{hours} hours, index open")
    wall = timed("a long word", searcher.search, long[:TIMED])
    if earlier:
        print(f"  the same by {args.release}: {earlier:.2f} s, {earlier / wall:.1f} times as long")
    timed(f"{len(long)} long words at once", searcher.search, [long])
    examples = searcher.search([*common[:2], *long[:50]], limit=1)[:TIMED]
    like = searcher.search_example
    timed("an example", lambda h: like(searcher.recordings[h.recording], h.start, h.end), examples)

    lengthen(path, args.hours)
    (searcher := open_index(path, lexicon=lexicon)).search(long[-1])
    print(f"{args.hours} hours, {megabytes(path) / args.hours:.1f} MB an hour, index open")
    timed("a long word", searcher.search, long[:TIMED])
    for what, words in {"a common word": common, "a short one": short}.items():
        timed(f"{what}, the best {BEST}", partial(searcher.search, limit=BEST), words)
    timed("a common word, all hits", searcher.search, common[:1])
    for word, *more in (long[:1], (short[0], "--limit", BEST)):
        cost = phoneport("search", path, word, "--lexicon", lexicon, *more)
        print("  from the command line,", word, *more, f": {cost}", flush=True)
    record_hour(corpus, audio, "b", 1.05)
    print("Adding an hour:", phoneport("index", args.model, audio, "--out", path))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--hours", type=int, default=1000)
    add("--release", type=Path, help="a checkout of release 0.2 to compare with")
    add("--release-model", help="a model that it can read (default: MODEL)")
    add("--keep", type=Path, help="a new folder for the archive")
    add("model")
    add("data", type=Path, help="holds train, lexicon.txt and keywords.txt")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(args, args.keep or Path(scratch))


if __name__ == "__main__":
    main()
