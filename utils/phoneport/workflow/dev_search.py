"""Searching development speech, to set a system's threshold and normalise its scores."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from phoneport.formats.keywords.hits import Hit, write_hits
from phoneport.phones.lexicon import Lexicon
from phoneport.scoring.detection import Reference, corpus_reference, judge
from phoneport.workflow.corpora.data_dirs import own_folder
from phoneport.workflow.corpora.splits import choose_keywords
from phoneport.workflow.inputs import load_corpus

DEV_HITS, TEST_HITS = "dev.tsv", "test.tsv"


def dev_reference(folder: Path, lexicon: Lexicon) -> Reference:
    """The dev set has keywords of its own, since the test set's hardly occur in it."""
    utterances = load_corpus(folder).utterances
    return corpus_reference(choose_keywords(utterances, lexicon), utterances)


def write_decided(
    folder: Path, hits: Iterable[Hit], dev_hits: Sequence[Hit], dev: Reference
) -> None:
    """Both lists, with the decisions of the threshold that gives MTWV on dev."""
    threshold = judge(dev_hits, dev).best_threshold()
    with own_folder(folder, DEV_HITS) as staging:
        for name, own in ((DEV_HITS, dev_hits), (TEST_HITS, hits)):
            write_hits(staging / name, (replace(h, decision=h.score >= threshold) for h in own))
