"""Index a data directory with a model's frame scores, as `phoneport index` does.

INDEX stays empty if the shard has no recording.
"""

from dataclasses import replace

from phoneport.api.indexing import index
from phoneport.workflow.inputs import load_corpus
from phoneport.workflow.shards import take_shard
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "--shard model data index").parse_args()
    corpus = load_corpus(args.data)
    recordings = list(dict.fromkeys(utterance.recording for utterance in corpus.utterances))
    own = set(take_shard(recordings, args.shard))
    args.index.mkdir(parents=True, exist_ok=True)
    if utterances := tuple(u for u in corpus.utterances if u.recording in own):
        index(args.model, replace(corpus, utterances=utterances), args.index, transcripts=False)
