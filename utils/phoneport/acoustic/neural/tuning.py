"""One pass of fine-tuning over each network of a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from phoneport.acoustic.neural.ensemble import TONE
from phoneport.acoustic.neural.model import Model
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import TrainingShard
from phoneport.acoustic.neural.tone import shared_design

PASSES = ("first", "second", "self-training", "seed")


@dataclass(frozen=True)
class Plan:
    """A network's schedule for five minutes of speech, with `rates` as for `Network`.

    `design` is as for `Network` too; by default, phones share what `shared_design` says. A `timed`
    network is slow enough to say how long it will take.
    """

    schedule: Schedule
    rates: Mapping[str, float] | None = None
    design: np.ndarray | None = None
    timed: bool = False


@dataclass(frozen=True)
class Tuning:
    """`plans` are by member. Checkpoints are kept in the folder `progress`, if there is one."""

    plans: Mapping[str, Plan]
    seed: int = 0
    progress: Path | None = None

    def run(
        self,
        model: Model,
        shards: Sequence[tuple[TrainingShard, float]],
        name: str,
        minutes: float,
        share: float = 1.0,
        later: float = 0.0,
        **changes: Any,
    ) -> Model:
        """Pass `name` takes this `share` of the steps for `minutes`, with a share for `later`."""
        from phoneport.acoustic.neural.tune import tune

        members = {}
        changes |= {"seed": self.seed + PASSES.index(name), "tonal": TONE in model.members}
        for role, member in model.members.items():
            plan, columns = self.plans[role], model.columns[role]
            steps = plan.schedule.steps_for(minutes)
            members[role] = tune(
                member,
                [(replace(shard, bands=shard.bands[:, columns]), w) for shard, w in shards],
                replace(plan.schedule, steps=max(1, round(share * steps)), **changes),
                rates=plan.rates,
                design=shared_design(model.ipa) if plan.design is None else plan.design,
                checkpoint=self.progress and self.progress / f"{name}.{role}",
                later_steps=round(later * steps) if plan.timed else None,
            )
        return model.with_members(members)
