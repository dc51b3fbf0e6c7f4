"""The hot kernels on one thread, beside this machine's limits and beside kaldi-native-fbank."""

import argparse
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import kaldi_native_fbank as knf
import numpy as np
from threadpoolctl import threadpool_limits
from torch.utils.flop_counter import FlopCounterMode

from phoneport.acoustic import spectra
from phoneport.acoustic.gmm.mixtures import Mixtures
from phoneport.acoustic.neural.model import NeuralModel
from phoneport.acoustic.neural.network import Network
from phoneport.acoustic.storage import load_model
from phoneport.formats.audio.samples import read_samples
from phoneport.formats.corpora.reader import read_corpus
from phoneport.search.frames.chains import Chain, State, pack
from phoneport.search.frames.evidence import AFTER_WORD, BEFORE_WORD, Listener
from phoneport.search.frames.scan import scan
from phoneport.search.frames.shard import Piece, lay_out

RATE, UTTERANCES, KEYWORDS, KEYWORD_STATES = 16000, 60, 50, 18


def fastest(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=5))


def kaldi_mfcc(samples: list[float]) -> object:
    options = knf.MfccOptions()
    options.frame_opts.dither, options.use_energy = 0, False
    computer = knf.OnlineMfcc(options)
    computer.accept_waveform(RATE, samples)
    computer.input_finished()
    return computer


def network_operations(model: NeuralModel, bands: np.ndarray) -> int:
    """Counted by PyTorch, since the layers differ in how often they apply their weights."""
    with FlopCounterMode(display=False) as counter:
        Network(model.weights, model.encoder)(bands[None])
    return int(counter.get_total_flops())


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
        print(f"{name}: {rate / 1e9:.1f} GFLOP/s, {rate / peak:.0%} of the matrix-product rate")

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
    report("network", network_operations(model, bands[:3000]), lambda: model.scores(bands[:3000]))

    listener = Listener(model)
    heard = listener(bands)
    likelihoods = heard.likelihoods(listener.rows)[:1500]
    loop = listener.background.loop
    # Each way: a multiply-add for an arc, about 4 operations for a state and 5 for a node.
    flop = (
        2 * len(likelihoods) * (2 * len(loop.targets) + (4 * model.states + 5) * len(loop.phones))
    )
    report("background", flop, partial(listener.background.masses, likelihoods))

    tiles, _ = lay_out([Piece(0, 0.0, False, heard)] * 20, listener.rows)
    # Phones as often as they are heard, since a common one has more entries to read.
    said = random.choice(heard.rows[heard.rows >= model.states], (KEYWORDS, KEYWORD_STATES))
    chains = [
        Chain([State((row,)) for row in rows], 0, BEFORE_WORD, AFTER_WORD, 100)
        for rows in said.tolist()
    ]
    for count in (1, KEYWORDS):
        bundle = pack(chains[:count], [1.0] * count, model.states, 5)
        # Two sums, each with two multiply-adds and a bound.
        flop = 10 * count * KEYWORD_STATES * tiles.masses[0].size
        report(f"scan for {count} at once", flop, partial(scan, tiles, bundle))


if __name__ == "__main__":
    main()
