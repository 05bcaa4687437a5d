"""The arithmetic of one sample: a short list of assignments, which the simulator runs and the exports print."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Assign:
    """target = Σ coefficient · name, summed from left to right."""

    target: str
    terms: tuple[tuple[float, str], ...]


@dataclass(frozen=True)
class Clip:
    target: str
    source: str
    low: float
    high: float


@dataclass(frozen=True)
class Program:
    """Reads `r` and `y`, and leaves the control in `u`. `states` start at zero and last from sample to sample."""

    structure: str
    states: tuple[str, ...]
    steps: tuple[Assign | Clip, ...]

    def initial_values(self) -> dict[str, float]:
        return dict.fromkeys(self.states, 0.0)

    def run(self, values: dict[str, float], r: float, y: float) -> float:
        """One sample. `values` holds the states, and is updated."""
        values["r"], values["y"] = r, y
        for step in self.steps:
            if isinstance(step, Clip):
                values[step.target] = min(max(values[step.source], step.low), step.high)
                continue
            total = 0.0
            for coefficient, name in step.terms:
                total += coefficient * values[name]
            values[step.target] = total
        return values["u"]
