"""Models on disk."""

import importlib
from dataclasses import asdict
from pathlib import Path

from phoneport.acoustic.features import FrontEnd
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.model import AcousticModel
from phoneport.errors import InputError
from phoneport.formats.stores.store import HEADER, REMAKE, read_store, write_store
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.ngram import PhoneNgram
from phoneport.phones.writing import Writing

UNIVERSAL = "universal"
BUNDLED = Path(__file__).parents[1] / "models" / UNIVERSAL
KINDS = {
    "mono": "phoneport.acoustic.gmm.model:GmmModel",
    "tri": "phoneport.acoustic.gmm.triphones:TriphoneModel",
    "neural": "phoneport.acoustic.neural.model:NeuralModel",
    "tonal": "phoneport.acoustic.neural.ensemble:Ensemble",
    "pretrained": "phoneport.acoustic.neural.pretrained.model:PretrainedModel",
}


def model_path(name: str | Path) -> Path:
    """The string `universal` means the bundled model; `./universal` means a folder."""
    return BUNDLED if name == UNIVERSAL else Path(name)


def save_model(model: AcousticModel, path: Path) -> None:
    own_header, own_arrays = model.parameters()
    header = {
        "version": model.format_version,
        "kind": model.kind,
        "made": model.made,
        "phones": model.phones,
        "front_end": asdict(model.front_end),
        "lm_weight": model.lm_weight,
        "phone_penalty": model.phone_penalty,
        **own_header,
        "lexicon": model.lexicon.to_json(),
    }
    arrays = {
        "transitions": model.transitions,
        "ngram_grams": model.ngram.grams,
        "ngram_counts": model.ngram.counts,
    }
    words, counts = model.writing.stored() if model.writing else ({}, {})
    write_store(path, "model", header | words, arrays | own_arrays | counts)


def load_model(name: str | Path) -> AcousticModel:
    path = model_path(name)
    header, arrays = read_store(path, "model")
    if header.get("kind") not in KINDS:
        cause = f"is a model of the unknown kind {header.get('kind')!r}"
        raise InputError(cause, path, remedy="Upgrade phoneport")
    module, class_name = KINDS[header["kind"]].split(":")
    kind: type[AcousticModel] = getattr(importlib.import_module(module), class_name)
    try:
        own = kind.fields_from(header, arrays)
        return kind(
            phones=tuple(header["phones"]),
            transitions=arrays["transitions"],
            lexicon=Lexicon.from_json(header["lexicon"]),
            ngram=PhoneNgram(len(header["phones"]), arrays["ngram_grams"], arrays["ngram_counts"]),
            lm_weight=header["lm_weight"],
            phone_penalty=header["phone_penalty"],
            writing=Writing.from_stored(header, arrays),
            made=header["made"],
            front_end=own.pop("front_end", None) or FrontEnd(**header["front_end"]),
            **own,
        )
    except KeyError as error:
        raise InputError(f"lacks the entry {error}", path / HEADER, remedy=REMAKE) from None


def load_gmm(name: str | Path) -> GmmModel:
    if not isinstance(model := load_model(name), GmmModel):
        raise InputError("is not a GMM", name, remedy="Name a mono or tri model")
    return model
