"""The hot kernels on one thread, beside this machine's limits and beside kaldi-native-fbank."""

import argparse
import timeit
from collections.abc import Callable
from pathlib import Path

import kaldi_native_fbank as knf
import numpy as np
from threadpoolctl import threadpool_limits

from phoneport.acoustic import spectra
from phoneport.acoustic.gmm.mixtures import Mixtures
from phoneport.acoustic.neural.model import NeuralModel
from phoneport.acoustic.storage import load_model
from phoneport.formats.audio.samples import read_samples
from phoneport.formats.corpora.reader import read_corpus
from phoneport.search.frames.evidence import AFTER_WORD, BEFORE_WORD, Listener
from phoneport.search.frames.scan import Chain, scan
from phoneport.search.frames.shard import Piece, lay_out

RATE, UTTERANCES, KEYWORD_STATES = 16000, 60, 18


def fastest(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=5))


def kaldi_mfcc(samples: list[float]) -> object:
    options = knf.MfccOptions()
    options.frame_opts.dither, options.use_energy = 0, False
    computer = knf.OnlineMfcc(options)
    computer.accept_waveform(RATE, samples)
    computer.input_finished()
    return computer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    utterances = read_corpus(parser.parse_args().corpus).utterances[:UTTERANCES]
    clips = [read_samples(utterance, RATE) for utterance in utterances]
    threadpool_limits(1)
    random = np.random.default_rng(0)

    square, memory = random.random((1500, 1500), np.float32), np.ones(1 << 27, np.int64)
    peak, bandwidth = 2 * 1500**3 / fastest(lambda: square @ square), 2**30 / fastest(memory.max)
    print(f"machine: {peak / 1e9:.0f} GFLOP/s in float32, {bandwidth / 1e9:.1f} GB/s read")

    def report(name: str, flop: float, work: Callable[[], object]) -> None:
        rate = flop / fastest(work)
        print(f"{name}: {rate / 1e9:.0f} GFLOP/s, {rate / peak:.0%} of the matrix-product rate")

    # The peer gets ready-made lists and its frames are not fetched, which favours it.
    lists, seconds = [(32768 * clip).tolist() for clip in clips], sum(map(len, clips)) / RATE
    ours = fastest(lambda: [spectra.cepstra(spectra.filterbank(c, RATE, 23), 13) for c in clips])
    peer = fastest(lambda: [kaldi_mfcc(samples) for samples in lists])
    print(f"MFCC: {seconds / ours:.0f}x real time, {peer / ours:.1f}x kaldi-native-fbank")

    means, variances = random.uniform(0.5, 2, (2, 2025, 39))
    mixtures = Mixtures(np.arange(136) * 15, np.full(2025, 1 / 15), means, variances)
    frames = random.standard_normal((5000, 39), np.float32)
    report(
        "GMM scores", 2 * len(frames) * mixtures.coefficients.size, lambda: mixtures.scores(frames)
    )

    model = load_model("universal")
    assert isinstance(model, NeuralModel)
    raw = model.front_end.raw(np.concatenate(clips))
    bands = model.front_end.finish(raw, model.front_end.statistics(raw))
    weights = sum(array.size for array in model.weights.values())
    report("network", 2 * weights * 1500, lambda: model.scores(bands[:3000]))

    listener = Listener(model)
    tiles, _ = lay_out([Piece(0, 0.0, False, listener(bands))] * 20, listener.rows)
    states = [{row: 1.0} for row in random.permutation(listener.rows)[:KEYWORD_STATES]]
    chain = Chain.of(states, 0, BEFORE_WORD, AFTER_WORD, 100)
    # Two sums, each with a product, two multiply-adds and a bound.
    flop = 11 * KEYWORD_STATES * tiles.masses[0].size
    report("keyword scan", flop, lambda: scan(tiles, chain, 1.0))


if __name__ == "__main__":
    main()
