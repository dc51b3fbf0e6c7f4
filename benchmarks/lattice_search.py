"""Time one keyword at a time over a large archive of fused lattices, with the indexes open.

The archive repeats the lattices of real speech that are given, and perturbs each copy's posteriors
at random. Every copy is a shard of its own on disk. The search is the ordinary, exhaustive one.
"""

import math
import resource
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

from phoneport.formats.keywords.hits import read_keywords
from phoneport.formats.stores.store import read_store, write_store
from phoneport.parallel import thread_count
from phoneport.phones.lexicon import read_lexicon
from phoneport.search.lattices.index import KIND, LatticeIndex, open_lattice_index
from phoneport.search.lattices.mapping import load_mapping
from phoneport.search.lattices.packing import COST_MASK
from phoneport.search.lattices.spot import search_lattices
from phoneport.workflow.step import run_step, step_parser


def repeat(original: Path, copies: int, folder: Path) -> LatticeIndex:
    header, arrays = read_store(original, KIND)
    random, costs = np.random.default_rng(0), arrays["arcs"] & COST_MASK
    paths = [folder / str(copy) for copy in range(copies)]
    for path in paths:
        noisy = (costs + random.integers(-4, 5, len(costs))).clip(0, COST_MASK).astype(np.uint32)
        entries = [
            [f"{path.name}-{name}", f"{path.name}-{recording}", *times]
            for name, recording, *times in header["utterances"]
        ]
        arcs = arrays["arcs"] - costs + noisy
        write_store(path, KIND, header | {"utterances": entries}, arrays | {"arcs": arcs})
    return open_lattice_index(*paths)


@run_step
def main() -> None:
    parser = step_parser(__doc__, "keywords lexicon")
    parser.add_repeated("--source", "MAPPING", "INDEX")
    parser.add_argument("--hours", type=float, default=100)
    parser.add_argument("--count", type=int, default=5, help="how many of the keywords to time")
    args = parser.parse_args()
    lexicon, keywords = read_lexicon(args.lexicon), read_keywords(args.keywords)[: args.count]
    queries = [{keyword: lexicon.pronounce_keyword(keyword)} for keyword in keywords]
    pairs = [(Path(mapping), Path(index)) for mapping, index in args.source]
    small = [(open_lattice_index(index), load_mapping(mapping)) for mapping, index in pairs]
    search_lattices(small, queries[0])  # loads the compiled kernels
    copies = math.ceil(args.hours * 3600 / small[0][0].seconds)
    with tempfile.TemporaryDirectory() as folder:
        sources = [
            (repeat(index, copies, Path(folder) / str(number)), load_mapping(mapping))
            for number, (mapping, index) in enumerate(pairs)
        ]
        hours = sources[0][0].seconds / 3600
        shards = [shard for index, _ in sources for shard in index.shards]
        arcs, size = sum(len(s.arcs) for s in shards), sum(s.counts.nbytes for s in shards)
        print(
            f"{hours:.1f} h, {len(sources)} sources, {arcs / hours / 3600:.0f} arcs a second, "
            f"{(size + 5 * arcs) / hours / 1e6:.1f} MB an hour, {thread_count()} threads"
        )
        for keep_all, name in [(False, "hits"), (True, "all candidates")]:
            times = []
            for query in queries:
                started = time.perf_counter()
                search_lattices(sources, query, keep_all=keep_all)
                times.append(time.perf_counter() - started)
            print(f"{name}: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"peak memory {peak / 1024:.0f} MB, with the mapped pages of the indexes")
