"""The settings of one stretch of training."""

from dataclasses import dataclass

from phoneport.acoustic.neural.criterion import SKIP


@dataclass(frozen=True)
class Schedule:
    """`chunks` of two seconds make one step. `tempo` is the range of speed-ups drawn from.

    `skip` is the weight of a path that leaves out a state of the alignment, and `teaching`
    that of half the squared distance from a teacher's targets. A step is shared among at most
    `most_threads`, since small batches are slow. `tonal` speech keeps its pitch contours.
    """

    steps: int
    rate: float
    chunks: int = 16
    decay: float = 0.0
    orthogonal: bool = True
    dropout: float = 0.0
    strength: float = 1.0
    masking: float = 1.0
    tempo: tuple[float, float] = (0.85, 1.18)
    mmi_weight: float = 0.5
    seed: int = 0
    skip: float = SKIP
    teaching: float = 0.4
    most_threads: int = 2
    tonal: bool = False

    def steps_for(self, minutes: float) -> int:
        """`steps` at five minutes of speech, and more slowly than in proportion from there."""
        return max(self.steps // 10, round(self.steps * (minutes / 5) ** 0.6))

    def rate_at(self, step: int) -> float:
        """A short rise, a plateau, and a straight fall over the last 60%."""
        rise = step / min(100, self.steps / 15)
        return self.rate * min(rise, 1, (1.02 - step / self.steps) / 0.6)
