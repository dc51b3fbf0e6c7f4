"""Synthetic speech: eSpeak NG reads the Tux Paint descriptions in many voices."""

import ctypes
import random
from collections.abc import Iterator
from pathlib import Path

import espeakng_loader
import numpy as np
import soundfile

from phoneport.errors import InputError
from phoneport.phones.g2p import espeak_phones
from phoneport.workflow.corpora.download import (
    corpus_arguments,
    corpus_folders,
)
from phoneport.workflow.corpora.prompts import Prompt, script_words, write_prompts
from phoneport.workflow.corpora.stamps import PACKAGES, RELEASE, descriptions
from phoneport.workflow.step import run_step

# Czech is the held-out language. Slovak is absent too, since eSpeak gives both the same sounds.
# fmt: off
LOCALES = {
    **{code: code for code in (
        "am", "ar", "de", "eu", "fi", "ga", "gu", "hi", "hr", "hu", "hy", "id", "is", "ka", "ko",
        "lv", "ml", "nb", "pl", "pt", "sq", "sv", "tr", "uk",
    )},
    "en-gb": "en_GB",
}
VARIANTS = (
    "m1", "m2", "m3", "m4", "m6", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2", "klatt3",
    "klatt4", "Andrea", "Annie", "anika", "aunty", "belinda", "benjamin", "david", "edward",
    "grandma", "grandpa", "linda", "max", "paul", "quincy", "robert", "steph", "victor",
)
# fmt: on
SPEAKERS, LINES_EACH, WORDS_A_LINE = 10, 9, 6
SYNCHRONOUS, UTF8, RATE, PITCH, PITCH_RANGE = 2, 1, 1, 3, 4
CALLBACK = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.c_void_p
)


class Synthesiser:
    def __init__(self) -> None:
        self.library = ctypes.CDLL(espeakng_loader.get_library_path())
        data = espeakng_loader.get_data_path().encode()
        self.rate = self.library.espeak_Initialize(SYNCHRONOUS, 0, data, 0)
        self.blocks: list[np.ndarray] = []
        self.callback = CALLBACK(self._receive)
        self.library.espeak_SetSynthCallback(self.callback)

    def _receive(self, samples: ctypes.Array[ctypes.c_short], count: int, _: int) -> int:
        if count > 0:
            self.blocks.append(np.ctypeslib.as_array(samples, (count,)).copy())
        return 0

    def say(self, text: str, voice: str, settings: dict[int, int]) -> np.ndarray:
        if self.library.espeak_SetVoiceByName(voice.encode()):
            raise InputError(f"eSpeak has no voice {voice!r}")
        for parameter, value in settings.items():
            self.library.espeak_SetParameter(parameter, value, 0)
        self.blocks, data = [], text.encode()
        self.library.espeak_Synth(data, ctypes.c_size_t(len(data) + 1), 0, 0, 0, UTF8, None, None)
        pause = np.zeros(self.rate // 6, np.int16)
        return np.concatenate([pause, *self.blocks, pause])


def prompts(language: str, folders: list[Path], audio: Path) -> Iterator[Prompt]:
    texts = (text for _, text in descriptions(folders, LOCALES[language]))
    found = sorted({word for text in texts for word in script_words(text) if len(word) > 1})
    words = [word for word, phones in espeak_phones(found, language).items() if phones]
    choose, synthesiser = random.Random(language), Synthesiser()
    audio.mkdir(parents=True, exist_ok=True)
    for variant in choose.sample(VARIANTS, SPEAKERS):
        pitch = choose.randint(25, 85)
        for number in range(LINES_EACH):
            text = " ".join(choose.sample(words, WORDS_A_LINE))
            settings = {
                RATE: choose.randint(130, 200),
                PITCH: pitch + choose.randint(-10, 10),
                PITCH_RANGE: choose.randint(40, 100),
            }
            voice = f"{language.removesuffix('-gb')}+{variant}"
            samples = synthesiser.say(text + choose.choice(".?!"), voice, settings)
            path = audio / f"{variant}-{number}.flac"
            soundfile.write(path, samples, synthesiser.rate)
            yield Prompt(str(number), f"synthetic_{language}_{variant}", path.stem, path, text)


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, list(LOCALES))
    folders = corpus_folders(args, PACKAGES, RELEASE)
    audio = args.out.resolve().with_name(f"{args.out.name}.audio")
    write_prompts(args.out, prompts(args.language, folders, audio))
