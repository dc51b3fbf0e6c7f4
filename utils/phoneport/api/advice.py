"""What `adapt` suggests, from the data that it was given."""

import logging
from contextlib import suppress

from phoneport.acoustic.neural.forecast import voice
from phoneport.errors import InputError
from phoneport.formats.audio.samples import audio_info, duration
from phoneport.formats.corpus import AUDIO_SUFFIXES, Corpus

log = logging.getLogger(__name__)
FEW_VOICES, MUCH_AUDIO_SECONDS, TIMES_THE_TRANSCRIBED = 3, 600, 3


def recommend_encoder(speech: Corpus, untranscribed: Corpus | None = None) -> None:
    """Where a few voices were transcribed, and much else lies beside them."""
    if len({voice(utterance) for utterance in speech.utterances}) > FEW_VOICES:
        return
    files = {problem.path for problem in speech.problems if problem.kind == "no transcript"}
    files = {path for path in files if path.suffix.lower() in AUDIO_SUFFIXES}
    files |= {u.audio for corpus in (speech, untranscribed) if corpus for u in corpus.utterances}
    transcribed = sum(map(duration, speech.utterances))
    rest, much = -transcribed, max(MUCH_AUDIO_SECONDS, TIMES_THE_TRANSCRIBED * transcribed)
    for path in sorted(files):
        with suppress(InputError):
            rest += audio_info(path).seconds
        if rest >= much:
            log.info(
                "Most of this audio has no transcript, and the transcripts name few speakers. If "
                "other people speak in the rest, adapt with `--encoder whisper-base`: it takes "
                "some minutes and a download, and makes far fewer errors on new voices"
            )
            return
