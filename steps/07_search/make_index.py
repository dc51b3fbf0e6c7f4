"""Index a data directory with a model's frame scores, as `phoneport index` does."""

from dataclasses import replace
from pathlib import Path

from phoneport.acoustic.storage import load_model
from phoneport.search.frames.index import build_index
from phoneport.workflow.inputs import load_corpus
from phoneport.workflow.shards import add_shard_argument, take_shard
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__)
    add_shard_argument(parser)
    parser.add_argument("model", help="a model, or `universal`")
    parser.add_argument("data", type=Path)
    parser.add_argument("index", type=Path, help="stays empty if the shard has no recording")
    args = parser.parse_args()

    corpus = load_corpus(args.data)
    recordings = list(dict.fromkeys(utterance.recording for utterance in corpus.utterances))
    own = set(take_shard(recordings, args.shard))
    args.index.mkdir(parents=True, exist_ok=True)
    if utterances := tuple(u for u in corpus.utterances if u.recording in own):
        build_index(load_model(args.model), replace(corpus, utterances=utterances), args.index)


if __name__ == "__main__":
    run_step(main)
