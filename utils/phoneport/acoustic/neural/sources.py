"""Training shards from transcribed speech, aligned automatically."""

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.features import FrontEnd, extract
from phoneport.acoustic.gmm.monophones import default_gaussians, train_mono
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.inventory import with_inventory
from phoneport.acoustic.neural.model import FRONT_END, NeuralModel
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import TrainingShard, aligned_shard, make_shard
from phoneport.acoustic.spectra import FRAME_SHIFT
from phoneport.acoustic.training_set import TrainingSet, estimate_ngram

# Small models place boundaries as well as large ones, and cannot learn a wrong transcript.
_ALIGNER_GAUSSIANS, _ALIGNER_MINUTES = 600, 30
# In 10 ms frames. Corpora of single words would otherwise be half silence.
_LONGEST_SILENCE = 30


def _shard(aligner: AcousticModel, data: TrainingSet, front_end: FrontEnd) -> TrainingShard:
    features = extract([example.utterance for example in data.examples], front_end)
    stride = round(aligner.frame_shift / FRAME_SHIFT)
    aligned = (
        (features[row], path)
        for row, path in enumerate(align(aligner, data.examples))
        if path and features.lengths[row] >= path.bounds[-1] * stride
    )
    return make_shard(aligner.ipa, aligned, stride, _LONGEST_SILENCE)


def align_with_gmm(data: TrainingSet, front_end: FrontEnd = FRONT_END) -> TrainingShard:
    """Align by the corpus's own monophones. `data` has a GMM front end; the shard `front_end`."""
    some = data.examples[:: max(1, round(data.minutes / _ALIGNER_MINUTES))]
    heard = set(data.subset(some).phones)
    rare = (e for e in data.examples if any(set(way) - heard for w in e.transcript for way in w))
    sample = data.subset([*some, *rare])
    aligner = train_mono(sample, min(default_gaussians(sample), _ALIGNER_GAUSSIANS))
    return _shard(aligner, data, front_end)


def align_with_network(
    source: NeuralModel, data: TrainingSet, front_end: FrontEnd = FRONT_END
) -> TrainingShard:
    """For reverberant speech, where monophones give the echo's long tail to the last phones."""
    from phoneport.acoustic.neural.tune import tune

    ngram = estimate_ngram((example.transcript for example in data.examples), data.phones)
    model = with_inventory(source, data.phones, data.lexicon, ngram)
    for examples in (data.examples[::4], data.examples[1::2] or data.examples):
        schedule = Schedule(steps=120, rate=1e-3, strength=0.5)
        model = tune(model, [(aligned_shard(model, examples), 1)], schedule)
    return _shard(model, data, front_end)
