"""Kaldi data directories."""

from pathlib import Path

from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.text import read_fields


def read_kaldi_dir(folder: Path) -> Corpus:
    def table(name: str) -> dict[str, list[str]]:
        path = folder / name
        return {f[0]: f[1:] for _, f in read_fields(path)} if path.exists() else {}

    text, speakers = table("text"), table("utt2spk")
    utterances = tuple(
        Utterance(
            key,
            key,
            Path(" ".join(audio)),
            speakers.get(key, [key])[0],
            tuple(text[key]) if key in text else None,
        )
        for key, audio in sorted(table("wav.scp").items())
    )
    return Corpus(folder, utterances)
