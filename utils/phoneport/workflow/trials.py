"""Testing many GMMs in one job: phones, phrases, isolated words and single frames."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.decoding.graph import NO_LABEL
from phoneport.acoustic.decoding.phone_loop import PhoneDecoder, spoken_phones, tune_weights
from phoneport.acoustic.decoding.words import WordDecoder
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.training_set import Example
from phoneport.errors import InputError
from phoneport.formats.recognisers.grammar import WordNetwork, phrase_network
from phoneport.formats.stores.atomic import write_text
from phoneport.parallel import thread_map
from phoneport.scoring.error_rate import count_errors
from phoneport.scoring.results import Result

# Phones or words, by utterance.
Said = Mapping[str, Sequence[str]]
FEWEST_PHONES = 4
TASKS = ("phones", "words")


@dataclass(frozen=True)
class Cut:
    """One spoken word: the frames `first` to `last` of an utterance."""

    utterance: str
    first: int
    last: int
    word: str

    @property
    def id(self) -> str:
        return f"{self.utterance}-{self.first}-{self.last}"


def _aligned_words(model: AcousticModel, examples: Sequence[Example]) -> list[Cut]:
    cuts = []
    for example, path in zip(examples, align(model, examples), strict=True):
        for place in np.unique(path.labels[path.labels > NO_LABEL]).tolist() if path else ():
            assert path and example.utterance.words
            if len(phones := np.flatnonzero(path.labels == place)) >= FEWEST_PHONES:
                first, last = path.bounds[[phones[0], phones[-1] + 1]].tolist()
                cuts.append(Cut(example.utterance.id, first, last, example.utterance.words[place]))
    if not cuts:
        raise InputError(f"the test set has no word of {FEWEST_PHONES} phones or more")
    return cuts


def cut_words(model: AcousticModel, examples: Sequence[Example], vocabulary: int) -> list[Cut]:
    """Every token of the `vocabulary` commonest words. Of words that sound the same, only the
    commonest takes part.

    Where each utterance is one word, it is taken whole. Otherwise words of at least FEWEST_PHONES
    phones are cut out by forced alignment.
    """
    if all(len(e.transcript) == 1 for e in examples):
        cuts = [
            Cut(e.utterance.id, 0, e.frames, w) for e in examples for w in e.utterance.words or ()
        ]
    else:
        cuts = _aligned_words(model, examples)
    by_sound: dict[tuple[str, ...], str] = {}
    for word, _ in Counter(cut.word for cut in cuts).most_common():
        by_sound.setdefault(model.lexicon.pronounce(word)[0], word)
    chosen = set(list(by_sound.values())[:vocabulary])
    return [cut for cut in cuts if cut.word in chosen]


@dataclass(frozen=True, eq=False)
class Trial:
    """One model on one test set, whose frames are scored once for all tasks."""

    model: AcousticModel
    examples: Sequence[Example]

    @classmethod
    def tuned(
        cls, model: AcousticModel, dev: Sequence[Example], test: Sequence[Example]
    ) -> "Trial":
        return cls(tune_weights(model, dev) if dev else model, test)

    @cached_property
    def scores(self) -> dict[str, np.ndarray]:
        matrices = thread_map(lambda example: self.model.scores(example.features), self.examples)
        return dict(zip((e.utterance.id for e in self.examples), matrices, strict=True))

    def phones(self) -> Said:
        paths = thread_map(PhoneDecoder(self.model), self.scores.values())
        return {
            key: spoken_phones(self.model, path)
            for key, path in zip(self.scores, paths, strict=True)
        }

    def words(self, network: WordNetwork, scores: Mapping[str, np.ndarray] | None = None) -> Said:
        decoder, scores = WordDecoder(self.model, network), scores or self.scores
        return dict(
            zip(scores, map(decoder.words, thread_map(decoder, scores.values())), strict=True)
        )

    def isolated_words(self, cuts: Sequence[Cut]) -> Said:
        pieces = {cut.id: self.scores[cut.utterance][cut.first : cut.last] for cut in cuts}
        return self.words(phrase_network([cut.word] for cut in cuts), pieces)

    def frame_classes(self, occupancy: np.ndarray) -> list[np.ndarray]:
        """Each frame's likeliest phone by Bayes' rule, with state priors from `occupancy`."""
        priors, shape = (
            (occupancy + 1).astype(np.float32),
            (-1, len(self.model.phones), self.model.states),
        )
        joint = (np.exp(s - s.max(axis=1, keepdims=True)) * priors for s in self.scores.values())
        return [shares.reshape(shape).sum(axis=2).argmax(axis=1) for shares in joint]


def true_phones(examples: Sequence[Example]) -> Said:
    return {example.utterance.id: example.phones for example in examples}


def score(folder: Path, references: Said, hypotheses: Said, **labels: Any) -> Result:
    """A row for the report. What was recognised is kept in `folder`, named after the labels."""
    name = " ".join(labels[key] for key in ("system", "condition", "measure"))
    path = folder / ("_".join(re.findall(r"[\w.+-]+", name)) + ".txt")
    write_text(path, "".join(f"{' '.join([key, *said])}\n" for key, said in hypotheses.items()))
    return count_errors(references, hypotheses).result(path=str(path), **labels)


def accuracies(
    folder: Path, trial: Trial, cuts: Sequence[Cut], tasks: Sequence[str] = TASKS, **labels: Any
) -> list[Result]:
    """Köhler's two tasks: phone accuracy and isolated-word accuracy, each in its own table."""
    table, results = labels.pop("table"), []
    for task in tasks:
        if task == "phones":
            measure, said = "phone accuracy %", (true_phones(trial.examples), trial.phones())
        else:
            measure = "isolated-word accuracy %"
            said = ({cut.id: [cut.word] for cut in cuts}, trial.isolated_words(cuts))
        labels |= {"table": f"{table} ({task})", "measure": measure}
        results.append(score(folder, *said, accuracy=True, **labels))
    return results
