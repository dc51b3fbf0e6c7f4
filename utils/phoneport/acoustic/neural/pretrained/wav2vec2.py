"""wav2vec 2.0 and its kin (XLS-R, MMS, HuBERT), which read the waveform."""

from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.signal
import soxr

from phoneport.acoustic.neural import augment
from phoneport.acoustic.neural.encoder import STRIDE
from phoneport.acoustic.neural.pretrained.encoder import Pretrained
from phoneport.acoustic.neural.pretrained.front_ends import RATE, SHIFT, WaveFrontEnd

if TYPE_CHECKING:
    from torch import Tensor
    from torch.nn import Module


@dataclass(frozen=True, eq=False)
class Wav2Vec2(Pretrained):
    depth_key, width_key = "num_hidden_layers", "hidden_size"
    front_end = WaveFrontEnd()

    def check(self) -> None:
        if np.prod(self.config["conv_stride"]) != STRIDE * SHIFT:
            raise ValueError("its frames are not 20 ms apart")

    def _module(self, transformers: ModuleType, config: Any) -> "Module":
        config.mask_time_prob = config.mask_feature_prob = 0.0
        config.add_adapter, config.adapter_attn_dim = False, None
        module = transformers.AutoModel.from_config(config, trust_remote_code=False)
        module.feature_extractor._freeze_parameters()
        return module

    def _encode(self, module: Any, own: "Tensor") -> "Tensor":
        from torch.nn.functional import pad

        strides = np.cumprod([1, *module.config.conv_stride])
        overhang = int(1 + (np.array(module.config.conv_kernel) - 1) @ strides[:-1] - strides[-1])
        samples = pad(own.flatten(1), (overhang // 2, overhang - overhang // 2))
        return module(samples).last_hidden_state

    def stretch(self, features: np.ndarray, tempo: float, rows: int) -> np.ndarray:
        """As a tape is played faster: the voice rises too."""
        samples = soxr.resample(features.ravel(), RATE * tempo, RATE)
        return np.pad(samples, (0, rows * SHIFT))[: rows * SHIFT].reshape(rows, SHIFT)

    def distort(
        self, features: np.ndarray, random: np.random.Generator, strength: float, masking: float
    ) -> np.ndarray:
        samples = features.ravel()
        response = np.zeros(RATE // 2)
        response[:12] = 0.12 * strength * random.standard_normal(12)
        if random.random() < 0.45 * strength:
            decay = 10 ** (-3 * np.arange(len(response)) / RATE / np.exp(random.uniform(-1.7, 0)))
            tail = random.standard_normal(len(response)) * decay
            response += 10 ** random.uniform(-0.8, 0) * tail / np.linalg.norm(tail)
        response[0] = 1
        changed = scipy.signal.fftconvolve(samples, response)[: len(samples)]
        changed *= samples.std() / (changed.std() + 1e-9)
        if random.random() < 0.55 * strength:
            pole = random.uniform(0, 0.98)
            noise = scipy.signal.lfilter([1], [1, -pole], random.standard_normal(len(samples)))
            changed += 10 ** random.uniform(-1.7, -0.4) * noise / noise.std()
        rows = changed.reshape(features.shape).astype(np.float32)
        augment.mask_times(rows, random, masking)
        return rows
