"""Search one recogniser's lattices through a mapping, or fuse several. Writes OUT/test.tsv."""

from pathlib import Path

from phoneport import fuse
from phoneport.formats.keywords.hits import Hit, read_keywords, write_hits
from phoneport.search.lattices.fusion import FUSIONS
from phoneport.search.lattices.spot import THRESHOLDS
from phoneport.workflow.dev_search import TEST_HITS, dev_reference, write_decided
from phoneport.workflow.inputs import load_lexicon
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "keywords lexicon out")
    for flag in ("--source", "--dev-source"):
        parser.add_argument(flag, type=Path, nargs="+", action="append", metavar=("MAPPING", "DIR"))
    parser.add_argument("--dev", type=Path, help="the data of --dev-source, to set the threshold")
    parser.add_argument("--fusion", choices=FUSIONS, default="reduced")
    parser.add_argument("--scoring", choices=THRESHOLDS, default="ratio")
    args = parser.parse_args()
    if not args.source or bool(args.dev) != bool(args.dev_source):
        parser.error("--source is required, and --dev and --dev-source go together")

    def search(sources: list[list[Path]], keywords: list[str]) -> list[Hit]:
        indexes, mappings = [shards for _, *shards in sources], [first for first, *_ in sources]
        options = {name: getattr(args, name) for name in ("fusion", "scoring", "lexicon")}
        return fuse(indexes, mappings, **options).search(keywords, keep_all=True)

    hits = search(args.source, read_keywords(args.keywords))
    if args.dev:
        dev = dev_reference(args.dev, load_lexicon(args.lexicon))
        write_decided(args.out, hits, search(args.dev_source, list(dev.keywords)), dev)
    else:
        write_hits(args.out / TEST_HITS, hits)
