"""Small input files for tests, written without phoneport's own writers."""

from pathlib import Path

import av
import numpy as np
import soundfile
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).resolve().parents[2] / "shared" / "reference"
seeded = settings(
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


def sweep(seconds, rate):
    """A tone that rises from 200 to 1200 Hz, so that no two stretches are alike."""
    time = np.arange(round(seconds * rate)) / rate
    return (0.5 * np.sin(2 * np.pi * (200 + 500 * time / seconds) * time)).astype(np.float32)


def write_wav(path, seconds=1.0, rate=8000):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, sweep(seconds, rate), rate, format="WAV")
    return path


def encode(path, samples, rate, codec, container=None, options=None):
    """Compress [channels, samples] with FFmpeg."""
    layout = "mono" if len(samples) == 1 else "stereo"
    with av.open(str(path), "w", format=container, options=options or {}) as out:
        stream = out.add_stream(codec, rate=rate, layout=layout)
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples), "fltp", layout)
        frame.sample_rate, frame.pts = rate, 0
        out.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def write_praat(path, tiers, seconds, form="long_textgrid"):
    """With praatio. `tiers` maps names to (start, end, text)."""
    from praatio import textgrid

    grid = textgrid.Textgrid(0, seconds)
    for name, intervals in tiers.items():
        grid.addTier(textgrid.IntervalTier(name, intervals, 0, seconds))
    grid.save(str(path), form, includeBlankSpaces=True)
    return path


def write_eaf(path, tiers, media=None, origin=None):
    """With pympi, laid out as Toolbox users have it: ref@X, and under it tx@X and ft@X."""
    from pympi import Eaf

    eaf = Eaf()
    eaf.add_linguistic_type("text", "Symbolic_Association", timealignable=False)
    if media:
        eaf.add_linked_file(f"file:///elsewhere/{media}", f"./{media}", "audio/*", origin)
    for speaker, intervals in tiers.items():
        eaf.add_tier(f"ref@{speaker}", part=speaker)
        for name in ("tx", "ft"):
            eaf.add_tier(f"{name}@{speaker}", "text", f"ref@{speaker}", part=speaker)
        for number, (start, end, text) in enumerate(intervals):
            first, last = round(1000 * start), round(1000 * end)
            eaf.add_annotation(f"ref@{speaker}", first, last, f"story.{number}")
            for name, value in (("tx", text), ("ft", "a translation")):
                middle = (first + last) // 2
                eaf.add_ref_annotation(f"{name}@{speaker}", f"ref@{speaker}", middle, value)
    eaf.to_file(str(path))
    return path
