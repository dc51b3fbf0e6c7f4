"""GMM-HMM phone models."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from phoneport.acoustic.gmm.mixtures import Mixtures
from phoneport.acoustic.model import AcousticModel


@dataclass(frozen=True, eq=False, kw_only=True)
class GmmModel(AcousticModel):
    """`transform` is an optional [dimension, front end's dimension] projection, such as an LDA."""

    kind: ClassVar[str] = "mono"

    mixtures: Mixtures
    transform: np.ndarray | None = None

    def project(self, features: np.ndarray) -> np.ndarray:
        """The front end's features in the space of the Gaussians."""
        if self.transform is None:
            return features
        return np.asarray(features @ self.transform.T.astype(np.float32))

    def scores(self, features: np.ndarray) -> np.ndarray:
        return self.mixtures.scores(self.project(features))

    def some_scores(self, features: np.ndarray, pdfs: np.ndarray) -> np.ndarray:
        return self.mixtures.scores(self.project(features), pdfs)

    def parameters(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        arrays = {part.name: getattr(self.mixtures, part.name) for part in fields(Mixtures)}
        return {}, arrays if self.transform is None else arrays | {"transform": self.transform}

    @classmethod
    def fields_from(cls, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
        mixtures = Mixtures(*(arrays[part.name] for part in fields(Mixtures)))
        return {"mixtures": mixtures, "transform": arrays.get("transform")}
