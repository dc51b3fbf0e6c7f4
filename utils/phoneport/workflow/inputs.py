"""Reading what stages 1 and 2 wrote: corpora, lexicons and stored features."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from phoneport.acoustic.features import Features, FrontEnd, extract
from phoneport.acoustic.training_set import TrainingSet, pool, prepare
from phoneport.api.inputs import choose_lexicon
from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.kaldi.ark import read_ark
from phoneport.formats.kaldi.data_dir import read_kaldi_dir
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import read_text
from phoneport.phones.lexicon import Lexicon
from phoneport.workflow.shards import WHOLE, JobShare, take_shard

FRONT_END, SPEAKERS = "front_end.json", "speaker_statistics.json"


def load_corpus(folder: Path, shard: JobShare = WHOLE) -> Corpus:
    """A Kaldi data directory in which nothing is amiss, or a shard of one."""
    corpus = read_kaldi_dir(folder)
    if corpus.problems:
        remedy = "If the recordings have moved, run the recipe with --stage 1"
        raise InputError(
            corpus.problems[0].detail.split(". ")[0], corpus.problems[0].path, None, remedy
        )
    if not corpus.utterances:
        remedy = "Give the corpus `dev:` and `test:` in the recipe, or more groups under `all:`"
        raise InputError("holds no utterances", folder, remedy=remedy)
    return replace(corpus, utterances=tuple(take_shard(corpus.utterances, shard)))


def load_lexicon(path: Path) -> Lexicon:
    """A lexicon file, or stage 1's lexicon.json, which also knows its alphabet and spelling."""
    return choose_lexicon({"lexicon": path})


def stored_front_end(folder: Path) -> FrontEnd | None:
    path = folder / FRONT_END
    return FrontEnd(**json.loads(read_text(path))) if path.exists() else None


def _stored_matrices(folder: Path, utterances: Sequence[Utterance]) -> Iterator[np.ndarray]:
    """Archives are sorted like the corpus, and may hold further utterances."""
    archives = sorted(folder.glob("feats*.ark"))
    first_keys = [next((key for key, _ in read_ark(archive)), None) for archive in archives]
    earlier = [
        n for n, key in enumerate(first_keys) if utterances and key and key <= utterances[0].id
    ]
    entries = (
        entry for archive in archives[max(earlier, default=0) :] for entry in read_ark(archive)
    )
    for utterance in utterances:
        matrix = next((matrix for key, matrix in entries if key == utterance.id), None)
        if matrix is None:
            cause = f"the features of {utterance.id} are missing, or an archive is truncated"
            raise InputError(cause, folder, remedy="Run the recipe with --stage 2")
        yield matrix


def read_speaker_statistics(folders: Sequence[Path]) -> dict[str, np.ndarray]:
    """Added up over the folders."""
    sums: dict[str, np.ndarray] = {}
    for folder in folders:
        for speaker, values in json.loads(read_text(folder / SPEAKERS)).items():
            sums[speaker] = sums.get(speaker, 0) + np.array(values)
    return sums


def write_speaker_statistics(folder: Path, sums: Mapping[str, np.ndarray]) -> None:
    write_text(folder / SPEAKERS, json.dumps({k: v.tolist() for k, v in sums.items()}) + "\n")


def _before_normalisation(front_end: FrontEnd) -> FrontEnd:
    return replace(front_end, deltas=0, splice=0, normalise="none")


def load_features(corpus: Corpus, front_end: FrontEnd) -> Features:
    """From the archives in the corpus's folder if they suit this front end, else from the audio."""
    stored = stored_front_end(corpus.path)
    if stored is None or _before_normalisation(stored) != _before_normalisation(front_end):
        return extract(corpus.utterances, front_end)
    matrices = _stored_matrices(corpus.path, corpus.utterances)
    raw = (matrix.reshape(-1, front_end.raw_dimension) for matrix in matrices)
    features = Features(front_end, [utterance.speaker for utterance in corpus.utterances], raw)
    if stored.normalise == front_end.normalise and (corpus.path / SPEAKERS).exists():
        # A shard is normalised by all the speech of its speakers.
        features.statistics.update(read_speaker_statistics([corpus.path]))
    return features


def load_training_set(
    folder: Path, lexicon: Lexicon, front_end: FrontEnd | None = None, shard: JobShare = WHOLE
) -> TrainingSet:
    """The front end defaults to that of the stored features."""
    corpus = load_corpus(folder, shard)
    front_end = front_end or stored_front_end(folder) or FrontEnd()
    if not corpus.utterances:
        return TrainingSet(folder, (), lexicon, front_end)
    return prepare(corpus, lexicon, front_end, load_features(corpus, front_end))


def load_languages(paths: Sequence[Path], shard: JobShare = WHOLE) -> TrainingSet:
    """From a data directory and a lexicon for each language in turn. Several are pooled."""
    if len(paths) % 2:
        raise InputError("every data directory must be followed by its lexicon")
    pairs = zip(paths[::2], paths[1::2], strict=True)
    languages = [
        load_training_set(data, load_lexicon(lexicon), shard=shard) for data, lexicon in pairs
    ]
    return pool(languages) if len(languages) > 1 else languages[0]
