"""Bringing a work folder up to date: read, validate, adapt, index and draft what has changed."""

import logging
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from pathlib import Path
from typing import cast

from phoneport.acoustic.storage import UNIVERSAL, load_model, model_path
from phoneport.api.indexing import index
from phoneport.api.inputs import Options, PronunciationOptions, choose_lexicon, name_problems
from phoneport.api.searching import Searcher, open_index
from phoneport.api.training import adapt
from phoneport.api.validation import validate
from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpora.gaps import untranscribed
from phoneport.formats.corpora.reader import is_folder
from phoneport.formats.corpus import Corpus, Problem, Utterance
from phoneport.formats.stores.store import read_header
from phoneport.search.recordings import digest
from phoneport.workspace.folder import Workspace
from phoneport.workspace.jobs import Jobs
from phoneport.workspace.learning import ONE_IN, compare, hold_out, span
from phoneport.workspace.record import model_mark, speech_key
from phoneport.workspace.recordings import Recordings, fingerprint

log = logging.getLogger(__name__)
# With less, a model would lack most sounds of the language, and search worse than the bundled one.
FEWEST_SECONDS = 10
NOT_ADAPTED = ". The model does not know your language yet: correct some sentences, then learn"


class Upkeep:
    """`update` and `learn` are the jobs. `searcher` is None until there is an index."""

    def __init__(self, space: Workspace) -> None:
        self.space, self.jobs = space, Jobs()
        self.own_model, self.index = space.work / "model", space.work / "index"
        self.searcher: Searcher | None = None
        self._found: list[Problem] = []
        # Of the model and of the corrections in the index.
        self._indexing, self._indexed = threading.Lock(), (0, "")

    @property
    def is_adapted(self) -> bool:
        return bool(model_mark(self.own_model))

    @property
    def model(self) -> Path:
        start = self.space.options.get("source", UNIVERSAL)
        return self.own_model if self.is_adapted else model_path(start)

    @property
    def problems(self) -> list[Problem]:
        of_model = (Problem(kind, Path(at), what) for kind, at, what in self.space.record.problems)
        return list(dict.fromkeys([*self._found, *of_model]))

    @property
    def _options(self) -> Options:
        """Those that say how to read and pronounce the transcripts."""
        given = self.space.options.items()
        return cast(Options, {k: v for k, v in given if k in Options.__annotations__})

    def _speech(self, more: Sequence[Utterance]) -> Corpus:
        own = self.space.recordings.corpus
        return replace(own, utterances=(*own.utterances, *more), problems=())

    def read(self) -> None:
        """Raises InputError if the folder or the options leave nothing to work on."""
        self.jobs.begin("Reading the folder")
        space = self.space
        choose_lexicon(self._options)
        read_header(model_path(space.options.get("source", UNIVERSAL)), "model")
        read = Recordings.read(space.folder, self._options)
        self._found = [*read.corpus.problems, *read.follow_renames(space.corrections)]
        name_problems(self._found)
        space.recordings = read
        space.drafts.revision += 1

    def _adapt(self, files: str, corrected: list[Utterance], held_out: list[Utterance]) -> None:
        space, learnt = self.space, [u for u in corrected if u not in held_out]
        speech = self._speech(learnt)
        space.remember(options=space.options)
        if (seconds := sum(map(duration, speech.utterances))) < FEWEST_SECONDS:
            cause = f"has {seconds:.0f} s of transcribed speech, too little to adapt"
            remedy = f"Transcribe or correct {FEWEST_SECONDS} s or more; five minutes are good"
            raise InputError(cause, space.folder, remedy=remedy)
        # An early look, by the bundled model. `adapt` has the last word on each transcript.
        if "source" not in space.options:
            self.jobs.begin("Checking the transcripts")
            space.remember(problems=[*map(astuple, validate(speech, **self._options).problems)])
        self.jobs.begin(f"Learning from {seconds / 60:.1f} minutes of speech")
        made = adapt(speech, self.own_model, **space.options)
        space.remember(
            model=model_mark(self.own_model),
            files=files,
            corrections=speech_key(learnt, {}),
            spans=[*map(span, corrected)],
            problems=[*map(astuple, made.problems)],
            report=None,
        )

    def _open_index(self) -> None:
        """A model that was not adapted has not been told how the user spells."""
        names = () if self.is_adapted else (*PronunciationOptions.__annotations__, "encoding")
        given = {name: value for name, value in self.space.options.items() if name in names}
        self.searcher = open_index(self.index, **given)

    def _index(self) -> None:
        space, corrected = self.space, self.space.corrected()
        speech = self._speech(corrected)
        # A Kaldi directory is indexed by its utterances, and would hold these twice.
        told = () if is_folder(space.folder) else {u.recording for u in speech.utterances}
        rest = (whole for name, whole in space.recordings.whole.items() if name not in told)
        if sys.platform == "win32":  # which cannot delete the files of an open index
            self.searcher = None
        index(self.model, replace(speech, utterances=(*speech.utterances, *rest)), self.index)
        self._open_index()
        self._indexed = model_mark(self.model), digest(corrected)

    def _draft(self) -> None:
        space, mark, keys = self.space, model_mark(self.model), {}
        for name, whole in space.recordings.whole.items():
            own = [(line.start, line.end) for line in space.recordings.lines.get(name, ())]
            key = digest(mark, fingerprint(whole.audio), whole.channel, own)
            if not space.drafts.is_current(name, key):
                keys[name] = key
        if keys:
            self.jobs.begin(f"Drafting {len(keys)} recording{'s' * (len(keys) > 1)}")
            # Also what the user has left unfinished, or has emptied, is theirs.
            theirs = [
                replace(line.utterance(space.whole(name)), words=("?",))
                for name in keys
                for line in space.lines(name, drafts=False)
            ]
            gaps = untranscribed(map(space.whole, keys), theirs)
            space.drafts.make(load_model(self.model), keys, gaps)

    def _finish(self, remark: str = "") -> None:
        self.jobs.begin("Indexing what has changed")
        with self._indexing:
            self._index()
        self._draft()
        self.jobs.begin(f"Ready{remark if self.is_adapted else NOT_ADAPTED}")

    def _files_key(self) -> str:
        return speech_key(self.space.recordings.corpus.utterances, self.space.options)

    def _is_current(self, files: str) -> bool:
        record = self.space.record
        return record.files == files and record.model == model_mark(self.own_model)

    def update(self) -> None:
        """After `read`. New transcripts in the user's files are learnt; corrections wait."""
        files, space = self._files_key(), self.space
        if not space.recordings.corpus.utterances and not self.is_adapted:
            space.remember(options=space.options, problems=[])
        elif not self._is_current(files):
            with suppress(InputError):  # The last run's index can be searched meanwhile.
                self._open_index()
            try:
                self._adapt(files, space.corrected(), [])
            except InputError as error:
                log.warning("The model is used as it is: %s", error)
                self._found.append(Problem.from_error("not adapted", error, space.folder))
        self._finish()

    def learn(self) -> None:
        """Adapt again, to the files as they are now and to the corrections."""
        self.read()
        files, space = self._files_key(), self.space
        corrected, record = space.corrected(), space.record
        if self._is_current(files) and record.corrections == speech_key(corrected, {}):
            self._finish(". The model had learnt from all the corrections already")
            return
        # Nothing is known of what a model without its record has learnt.
        is_known = record.model == model_mark(self.own_model)
        held_out = hold_out(corrected, record.spans) if is_known else []
        before = load_model(self.model)
        self._adapt(files, corrected, held_out)
        if held_out:
            self.jobs.begin("Testing on the sentences that were held out")
            space.remember(report=compare(before, load_model(self.own_model), held_out))
        self._finish("" if held_out else f". Measuring the gain takes {ONE_IN} new corrections")

    def current_searcher(self) -> Searcher:
        """With the latest corrections among its transcripts, unless a job is about to add them."""
        if not self.jobs.busy:
            # On a full disk, the index can still be searched as it is.
            with self._indexing, suppress(OSError):
                model, corrections = self._indexed
                if model == model_mark(self.model) and corrections != digest(
                    self.space.corrected()
                ):
                    self._index()
        if self.searcher is None:
            raise InputError("the recordings are not indexed yet", remedy="Wait until they are")
        return self.searcher
