"""The rows of the `network` experiment: the bundled network's, and a pretrained encoder's."""

from collections.abc import Iterator
from pathlib import Path

from phoneport.workflow.plans.rules import subset
from phoneport.workflow.recipe import Recipe

_SIZE_NAMES: dict[float | str, str] = {0: "no transcripts", "all": "all transcripts"}


def _rows(recipe: Recipe) -> Iterator[tuple[str, str, float | str]]:
    """Each one's name, its folder under adapted/TARGET, and its minutes of transcripts."""
    section = recipe["network"]
    yield from (("network", "network", size) for size in section["minutes"])
    if encoder := section.get("encoder"):
        yield from ((Path(encoder).name, "encoder", size) for size in section["encoder_minutes"])


def phone_systems(recipe: Recipe, target: str) -> list[tuple[str, str, str]]:
    """Each one's name, training data and recognised phones."""
    return [
        (name, f"data/{target}/{subset(size)}", f"decoded/{target}/{folder}/{subset(size)}.txt")
        for name, folder, size in _rows(recipe)
        if size
    ]


def hit_systems(recipe: Recipe, target: str) -> list[tuple[str, str]]:
    systems = []
    for name, folder, size in _rows(recipe):
        trained = subset(size) if folder == "network" else f"{folder}.{subset(size)}"
        amount = _SIZE_NAMES.get(size, f"{size} min")
        systems.append((f"{name}, {amount}", f"hits/{target}/network/{trained}.tsv"))
    return systems


def indexing_model(network: str, target: str, trained: str) -> str:
    """The model behind an index. `trained` is such as `train_5min` or `encoder.train_5min`."""
    if trained.startswith("encoder."):
        return f"adapted/{target}/{trained.replace('.', '/', 1)}"
    return network if trained == subset(0) else f"adapted/{target}/network/{trained}"
