"""Which files and systems the experiment `phonetic_search` consists of."""

from dataclasses import dataclass
from typing import Any

from phoneport.errors import InputError
from phoneport.workflow.plans.rules import (
    BUNDLED_MODEL,
    language_name,
    options,
    pooled_model,
    repeated,
    sources_for,
    subset,
)
from phoneport.workflow.recipe import Recipe

MAPPING_NAMES = {
    "linguistic": "linguistic mapping",
    "kl": "KL mapping",
    "learnt": "learnt mapping",
    "learnt_from_kl": "mapping learnt from KL",
    "best_path": "mapping learnt from best paths",
    "best_path_from_kl": "mapping learnt from KL and best paths",
}
TABLES = {
    "ratio": "Keyword search",
    "paper": "Keyword search with the paper's score",
    "posterior": "Keyword search with the best match's posterior",
}


@dataclass(frozen=True)
class SearchPlan:
    """A system is `alone-RECOGNISER`, `union` or `fusion-FORM`."""

    recipe: Recipe
    target: str

    def __post_init__(self) -> None:
        if not self.recognisers:
            raise InputError(f"phonetic_search: {self.target} has no recogniser but its own")
        if "pool" in self.recognisers and not sources_for(self.recipe, self.target):
            raise InputError("phonetic_search: `pool` needs `sources:` at the top of the recipe")

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.recipe["phonetic_search"])

    @property
    def recognisers(self) -> list[str]:
        return [name for name in self.settings["recognisers"] if name != self.target]

    @property
    def train(self) -> str:
        return subset(self.settings["minutes"])

    def model(self, recogniser: str) -> str:
        if recogniser in ("sphinx", "universal"):
            return recogniser if recogniser == "sphinx" else BUNDLED_MODEL
        pooled = recogniser == "pool"
        path = pooled_model(self.recipe, self.target) if pooled else f"models/{recogniser}"
        return path.replace("models/", "models_tri/") if self.settings["triphones"] else path

    def model_files(self, recogniser: str) -> list[str]:
        return [] if recogniser == "sphinx" else [self.model(recogniser)]

    def lattices(self, recogniser: str, split: str) -> list[str]:
        shards = range(1, self.recipe["shards"] + 1)
        return [f"lattices/{self.target}/{split}/{recogniser}/{shard}" for shard in shards]

    def mapping(self, recogniser: str, kind: str) -> str:
        return f"mappings/{self.target}/{recogniser}/{kind}"

    def sources(self, system: str, mapping: str, split: str) -> list[list[str]]:
        """For each recogniser of the system, its mapping and then its lattices."""
        kind, _, name = system.partition("-")
        chosen = [name] if kind == "alone" else self.recognisers
        return [[self.mapping(each, mapping), *self.lattices(each, split)] for each in chosen]

    def search_options(self, system: str, mapping: str, scoring: str) -> str:
        kind, _, form = system.partition("-")
        test = repeated("--source", self.sources(system, mapping, "test"))
        dev = repeated("--dev-source", self.sources(system, mapping, "dev"))
        return f"{test} {dev} {options(scoring=scoring, fusion=form if kind == 'fusion' else None)}"

    def label(self, recogniser: str) -> str:
        fixed = {"sphinx": "PocketSphinx", "pool": "pooled GMMs", "universal": "network lattices"}
        return fixed.get(recogniser) or language_name(self.recipe, recogniser)

    def systems(self, scoring: str) -> list[tuple[str, str]]:
        """(name in the table, folder of hits) for each system to be scored."""
        names = {f"alone-{name}": f"{self.label(name)} alone" for name in self.recognisers}
        forms = self.settings["fusions"]
        if scoring != "ratio":  # which alone weights its sources
            forms = [form.removesuffix("_unweighted") for form in forms]
        fused = {f"fusion-{form}": f"lattice fusion, {form.replace('_', ', ')}" for form in forms}
        compared = next(iter(names))
        if len(names) > 1:
            names |= {"union": "union with Z-norm", **fused}
            compared = next(iter(fused))
        main, *others = self.settings["mappings"]
        rows = [(name, main, system) for system, name in names.items()]
        if scoring == self.settings["scorings"][0]:
            rows += [(f"{names[compared]}; {MAPPING_NAMES[m]}", m, compared) for m in others]
        return [(name, f"hits/{self.target}/{scoring}/{m}/{system}") for name, m, system in rows]

    def described(self) -> list[list[str]]:
        """Each recogniser's name, main mapping and test lattices."""
        sources = self.sources("union", self.settings["mappings"][0], "test")
        return [
            [self.label(n), *source] for n, source in zip(self.recognisers, sources, strict=True)
        ]

    def notes(self) -> list[str]:
        main, minutes = self.settings["mappings"][0], self.settings["minutes"]
        notes = [
            f"Lattice search has no target acoustic model. It uses the {MAPPING_NAMES[main]} "
            f"unless a line says otherwise. Mappings may learn from {minutes} minutes of "
            "transcribed speech, and ATWV's threshold is set on dev."
        ]
        heard = {*self.recognisers, *(self.recipe["sources"] if "pool" in self.recognisers else ())}
        public = not {"en", "es"} & set(self.recipe["corpora"])
        if public and (self.target, True) in (("es", "en" in heard), ("en", "es" in heard)):
            notes.append("The English and Spanish prompts share one speaker.")
        return notes
