"""What a public corpus may be used for in a recipe."""

from collections.abc import Iterator, Mapping
from typing import Any

PORTION_KEYS = ("of", "train_minutes", "dev_minutes", "test_minutes", "test_speakers")


def misused_corpora(
    recipe: Mapping[str, Any], public: Mapping[str, Mapping[str, Any]]
) -> Iterator[tuple[tuple[str, ...], str, str]]:
    """The keys, the cause and the remedy of each misuse. The recipe's own corpora are free."""
    named = {name: about for name, about in public.items() if name not in recipe["corpora"]}
    portions = {name: about for name, about in recipe["corpora"].items() if "of" in about}
    for name, about in portions.items():
        if about["of"] in portions:
            remedy = "Name a whole corpus, and give the portion a name of its own"
            yield ("corpora", name, "of"), f"{about['of']} is itself a portion", remedy
        for key in sorted(about.keys() - set(PORTION_KEYS)):
            yield ("corpora", name, key), "does not go with `of`", "Set it on the whole corpus"
        tested = {"training_only": False} if "test_speakers" in about else {}
        named[name] = {**named.get(about["of"], {}), **tested}
    benchmarks = [about for about in public.values() if about.get("benchmark")]
    parts = {part for about in benchmarks for part in about["parts"]}
    voices = {about["voice"] for about in benchmarks if "voice" in about}
    for name, speech in recipe.get("universal", {}).get("languages", {}).items():
        if (
            named.get(speech["corpus"], {}).get("benchmark")
            if "corpus" in speech
            else name in parts or speech["voice"] in voices
        ):
            cause = "is a benchmark's language, which the network must not have heard"
            yield ("universal", "languages", name), cause, "Remove it"
    targets: dict[tuple[str, ...], list[str]] = {
        ("targets",): recipe["targets"],
        ("network", "more_targets"): recipe.get("network", {}).get("more_targets", []),
    }
    for keys, names in targets.items():
        for name in names:
            if named.get(name, {}).get("training_only"):
                remedy = "Use it under `sources:` or `universal:`, or hold out `test_speakers`"
                yield keys, f"{name} has no test set", remedy
