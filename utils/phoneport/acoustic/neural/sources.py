"""Training shards from transcribed speech, aligned automatically."""

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.features import extract
from phoneport.acoustic.gmm.monophones import default_gaussians, train_mono
from phoneport.acoustic.neural.inventory import with_inventory
from phoneport.acoustic.neural.model import FRONT_END, NeuralModel
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import TrainingShard, aligned_shard, make_shard
from phoneport.acoustic.training_set import TrainingSet, estimate_ngram

# Small models place boundaries as well as large ones, and cannot learn a wrong transcript.
_ALIGNER_GAUSSIANS = 600


def align_with_gmm(data: TrainingSet) -> TrainingShard:
    """Align by the corpus's own monophones. `data` has a GMM front end."""
    aligner = train_mono(data, min(default_gaussians(data), _ALIGNER_GAUSSIANS))
    features = extract([example.utterance for example in data.examples], FRONT_END)
    aligned = (
        (features[row], path)
        for row, path in enumerate(align(aligner, data.examples))
        if path and len(features[row]) >= path.bounds[-1]
    )
    return make_shard(aligner.ipa, aligned, stride=1)


def align_with_network(source: NeuralModel, data: TrainingSet) -> TrainingShard:
    """For reverberant speech, where monophones give the echo's long tail to the last phones."""
    from phoneport.acoustic.neural.tune import tune

    ngram = estimate_ngram((example.transcript for example in data.examples), data.phones)
    model = with_inventory(source, data.phones, data.lexicon, ngram)
    for examples in (data.examples[::4], data.examples[1::2] or data.examples):
        schedule = Schedule(steps=120, rate=1e-3, strength=0.5)
        model = tune(model, [(aligned_shard(model, examples), 1)], schedule)
    return aligned_shard(model, data.examples)
