"""Every way to train or adapt a model, by the name that commands and recipes use."""

import importlib
import logging
from collections.abc import Callable
from typing import Any

from phoneport.acoustic.decoding.phone_loop import tune_weights
from phoneport.acoustic.features import WIDEBAND, FrontEnd
from phoneport.acoustic.gmm import lda, monophones, triphones
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.options import Options
from phoneport.acoustic.porting import boot_map, instance_transfer, seeds, tree_transfer
from phoneport.acoustic.training_set import TrainingSet, prepare
from phoneport.errors import InputError
from phoneport.formats.audio.samples import audio_info
from phoneport.formats.corpus import Corpus
from phoneport.parallel import one_blas_thread
from phoneport.phones.lexicon import Lexicon

log = logging.getLogger(__name__)


Method = Callable[[Any, TrainingSet, Options], AcousticModel]


def _lazy(module: str, name: str) -> Callable[..., AcousticModel]:
    def call(*arguments: Any) -> AcousticModel:
        model: AcousticModel = getattr(importlib.import_module(module), name)(*arguments)
        return model

    return call


def _seeded(step: Callable[[GmmModel, TrainingSet], GmmModel]) -> Method:
    return lambda source, data, _: step(boot_map.transfer(source, data), data)


def _from_seed(seed: str, step: str) -> Method:
    return lambda source, data, _: seeds.adapt_seed(source, data, seed, step)


def _pooling(criterion: str, gaussians: instance_transfer.Sizes = "target") -> Method:
    def run(source: GmmModel, data: TrainingSet, given: Options) -> GmmModel:
        tokens = instance_transfer.source_tokens(source, given.source_data, given.seed)
        transfer = instance_transfer.Transfer.prepare(source, tokens, data, gaussians=gaussians)
        return transfer.train(criterion, given.alpha)

    return run


def _finetune(source: AcousticModel, data: TrainingSet, options: Options) -> AcousticModel:
    large = options.encoder is not None or source.kind == "pretrained"
    module = "pretrained.adapt" if large else "adapt"
    return _lazy(f"phoneport.acoustic.neural.{module}", "finetune")(source, data, options)


GMM_METHODS: dict[str, Method] = {
    "transfer": _seeded(lambda seed, _: seed),
    "scratch": lambda source, data, _: lda.train_mono_like(source, data),
    "boot": _seeded(boot_map.boot),
    "boot_2": _seeded(lambda seed, data: boot_map.boot(seed, data, iterations=2)),
    "map": _seeded(boot_map.map_adapt),
    "map_full": _seeded(lambda seed, data: boot_map.map_adapt(seed, data, full=True)),
    **{step: _from_seed("knowledge", step) for step in seeds.STEPS},
    **{
        f"{seed}_{step}": _from_seed(seed, step)
        for seed in ("sparse", "emd_phone", "emd_state", *seeds.PLAIN_SEEDS)
        for step in seeds.STEPS
    },
    "ml_transfer": _pooling("ml"),
    "mmi_transfer": _pooling("mmi"),
    "ml_transfer_pooled": _pooling("ml", "pooled"),
    "mmi_transfer_pooled": _pooling("mmi", "pooled"),
    "lda": _seeded(lambda seed, data: lda.with_lda(boot_map.boot(seed, data), data)),
    "tri": _seeded(lambda seed, data: triphones.train_tri(data, boot_map.boot(seed, data))),
    "grow_tree": lambda source, data, _: tree_transfer.grow_tree(source, data),
}
NEURAL_METHODS: dict[str, Method] = {
    "finetune": _finetune,
    "transfer": _lazy("phoneport.acoustic.neural.adapt", "transfer"),
}
TRAINERS: dict[str, Callable[[TrainingSet], AcousticModel]] = {
    "mono": monophones.train_mono,
    "tri": triphones.train_tri,
    "neural": _lazy("phoneport.acoustic.neural.scratch", "train_network"),
}


def find_method(source: AcousticModel, name: str | None = None) -> Method:
    """The method `name`, or the best all-round one, for this kind of source model."""
    is_gmm = isinstance(source, GmmModel)
    methods = GMM_METHODS if is_gmm else NEURAL_METHODS
    name = name or ("map_full" if is_gmm else "finetune")
    if name in methods:
        return methods[name]
    if name in GMM_METHODS | NEURAL_METHODS:
        needed = "a network" if is_gmm else "a GMM"
        raise InputError(f"method {name!r} starts from {needed}", remedy="Name one with --from")
    raise InputError(f"no method {name!r}", remedy=f"Choose from {', '.join(methods)}")


def _tuned(model: AcousticModel, dev: Corpus | None, options: Options) -> AcousticModel:
    if dev is None:
        return model
    return tune_weights(model, options.prepare(dev, model.lexicon, model.front_end).examples)


def _front_end_for(corpus: Corpus) -> FrontEnd:
    """Wideband where all the audio is; the band above 4 kHz is worth several points of PER."""
    rates = (audio_info(audio).rate for audio in {u.audio for u in corpus.utterances})
    return WIDEBAND if min(rates, default=0) >= WIDEBAND.rate else FrontEnd()


@one_blas_thread()
def train(
    corpus: Corpus, lexicon: Lexicon, kind: str = "mono", dev: Corpus | None = None
) -> AcousticModel:
    if kind not in TRAINERS:
        raise InputError(f"no model kind {kind!r}", remedy=f"Choose from {', '.join(TRAINERS)}")
    return _tuned(TRAINERS[kind](prepare(corpus, lexicon, _front_end_for(corpus))), dev, Options())


@one_blas_thread()
def adapt(
    source: AcousticModel,
    corpus: Corpus,
    lexicon: Lexicon,
    method: str | None = None,
    dev: Corpus | None = None,
    options: Options | None = None,
) -> AcousticModel:
    run, options = find_method(source, method), options or Options()
    if options.encoder is not None and (run is not _finetune or source.kind != "neural"):
        cause = "--encoder serves only the fine-tuning of the bundled kind of network"
        raise InputError(cause, remedy="Leave out --from and --method, or else --encoder")
    if options.untranscribed and run is not _finetune:
        raise InputError("--untranscribed serves only the fine-tuning of a network")
    data = options.prepare(corpus, lexicon, source.front_end)
    return _tuned(run(source, data, options), dev, options)
