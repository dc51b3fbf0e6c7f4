"""Pool several systems' hits, each Z-normalised by the scores of its true hits on dev."""

from phoneport.formats.keywords.hits import read_hits
from phoneport.scoring.detection import judge
from phoneport.search.lattices.fusion import union
from phoneport.search.normalisation import ZNorm
from phoneport.workflow.dev_search import DEV_HITS, TEST_HITS, dev_reference, write_decided
from phoneport.workflow.inputs import load_lexicon
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "dev lexicon hits... out", hits="folders with dev.tsv").parse_args()
    dev = dev_reference(args.dev, load_lexicon(args.lexicon))
    dev_systems, test_systems = [], []
    for folder in args.hits:
        judged = judge(read_hits(folder / DEV_HITS), dev)
        norm = ZNorm.fit(
            hit.score for hit, right in zip(judged.hits, judged.correct, strict=True) if right
        )
        dev_systems.append((judged.hits, norm))
        test_systems.append((read_hits(folder / TEST_HITS), norm))
    write_decided(args.out, union(test_systems), union(dev_systems), dev)
