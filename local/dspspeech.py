"""DSPSpeech-20: twelve Mandarin words, said by 34 students."""

from collections.abc import Iterator
from pathlib import Path

from phoneport.workflow.corpora.download import corpus_arguments, find
from phoneport.workflow.corpora.pinyin import pinyin_phones
from phoneport.workflow.corpora.pronounced import Clip, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.corpora.splits import dev_speakers
from phoneport.workflow.step import run_step

# Words 12 to 19 are English. Of each word's 20 takes, the first five are enough.
REPOSITORY = Repository(
    "zhongyuchen/DSPSpeech-20",
    "8165959c2567190524898e8187021c8ffb19b262",
    r"LICENSE|README\.md|speech_data/\d+/\d+-(0\d|1[01])-0[1-5]\.wav",
)
DEV_SPEAKERS = 2
WORDS = (
    *("shu4zi4", "yu3yin1", "yu3yan2", "shi2bie2", "zhong1guo2", "zong3gong1"),
    *("bei3jing1", "bei4jing3", "shang4hai3", "shang1hang2", "fu4dan4", "fan4dian4"),
)


def clips(folder: Path) -> Iterator[Clip]:
    recordings = find([folder], "*.wav")
    students = sorted({audio.parent for audio in recordings})
    speakers = {student: f"mandarin2_{n:02}" for n, student in enumerate(students, 1)}
    dev = dev_speakers(speakers.values(), DEV_SPEAKERS)
    for audio in recordings:
        speaker, (_, word, take) = speakers[audio.parent], audio.stem.split("-")
        split = "dev" if speaker in dev else "train"
        yield Clip(f"{word}_{take}", speaker, split, audio, (WORDS[int(word)],))


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["mandarin"])
    write_clips(args.out, clips(corpus_checkout(args, REPOSITORY)), pinyin_phones)
