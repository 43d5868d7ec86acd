from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, final

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import Self, disjoint_base

__all__ = [
    "Edge",
    "Execution",
    "Impact",
    "Map",
    "Model",
    "NoPlan",
    "Plan",
    "Planner",
    "Problem",
    "Progress",
    "Tracking",
    "Trajectory",
    "__version__",
    "models",
    "run_command",
    "track",
]

_Array: TypeAlias = NDArray[np.float64]
_Path: TypeAlias = str | PathLike[str]

__version__: str

class NoPlan(RuntimeError): ...

@final
class Model:
    def __new__(cls, model: _Path) -> Self: ...
    @staticmethod
    def parse(text: str, name: str = "model") -> Model: ...
    @staticmethod
    def linear(
        A: ArrayLike,
        B: ArrayLike,
        *,
        c: ArrayLike | None = None,
        R: ArrayLike | None = None,
        position: Sequence[int] | None = None,
        states: Sequence[str] | None = None,
        inputs: Sequence[str] | None = None,
        name: str = "linear",
    ) -> Model: ...
    @property
    def name(self) -> str: ...
    @property
    def engine(self) -> str: ...
    @property
    def states(self) -> list[str]: ...
    @property
    def inputs(self) -> list[str]: ...
    @property
    def position(self) -> list[int]: ...
    @property
    def parameters(self) -> dict[str, float]: ...
    @property
    def stand_in_weights(self) -> _Array | None: ...
    @property
    def links(self) -> list[str]: ...
    def with_parameters(self, **values: float) -> Model: ...
    def rate(self, state: ArrayLike, input: ArrayLike) -> _Array: ...
    def steer(self, start: ArrayLike, goal: ArrayLike) -> Edge: ...
    def steer_to_position(self, start: ArrayLike, position: ArrayLike) -> Edge: ...
    def trajectory(self, start: ArrayLike, goal: ArrayLike) -> Trajectory: ...
    def link_poses(self, states: ArrayLike) -> tuple[_Array, _Array]: ...

@final
class Edge:
    @property
    def duration(self) -> float: ...
    @property
    def cost(self) -> float: ...
    @property
    def end(self) -> _Array: ...

@final
class Map:
    def __new__(
        cls, cells: ArrayLike, resolution: float, origin: ArrayLike | None = None
    ) -> Self: ...

@final
class Problem:
    def __new__(cls, **keys: Any) -> Self: ...
    @staticmethod
    def load(
        path: _Path, *, parameters: Mapping[str, float] | None = None, recover: bool = False
    ) -> Problem: ...
    @property
    def model(self) -> Model: ...
    @property
    def start(self) -> _Array: ...
    @property
    def bounds(self) -> _Array: ...
    def with_ends(
        self, start: ArrayLike | None = None, goal: ArrayLike | None = None
    ) -> Problem: ...

@disjoint_base
class Trajectory:
    @property
    def cost(self) -> float: ...
    @property
    def duration(self) -> float: ...
    @property
    def amplification(self) -> float: ...
    @property
    def recovery(self) -> float | None: ...
    @property
    def waypoint_times(self) -> _Array: ...
    def sample(self, times: ArrayLike) -> tuple[_Array, _Array]: ...

@final
class Plan(Trajectory):
    @property
    def iterations(self) -> int: ...
    @property
    def elapsed(self) -> float: ...
    @property
    def history(self) -> _Array: ...
    def save(self, path: _Path, dt: float = 0.02) -> None: ...
    def _repr_html_(self) -> str: ...

@final
class Progress:
    @property
    def elapsed(self) -> float: ...
    @property
    def iterations(self) -> int: ...
    @property
    def cost(self) -> float | None: ...

@final
class Planner:
    def __new__(
        cls,
        problem: Problem,
        *,
        seed: int = 0,
        planner: str = "auto",
        threads: int = 1,
        radius: float | None = None,
        refine: bool = True,
        prune: bool = True,
    ) -> Self: ...
    def run(
        self,
        *,
        time: float | None = None,
        iterations: int | None = None,
        nodes: int | None = None,
        first: bool = False,
        watch: Callable[[Progress], object] | None = None,
    ) -> Plan: ...
    def seed(self, guess: Trajectory) -> None: ...
    def cancel(self) -> None: ...
    @property
    def best(self) -> Plan | None: ...

@final
class Impact:
    @property
    def kind(self) -> Literal["clear", "plan_blocked", "commitment_blocked"]: ...
    @property
    def time(self) -> float | None: ...

@final
class Execution:
    def __new__(
        cls,
        problem: Problem,
        commit_time: float,
        *,
        seed: int = 0,
        planner: str = "auto",
        threads: int = 1,
    ) -> Self: ...
    def plan(
        self,
        *,
        time: float | None = None,
        iterations: int | None = None,
        nodes: int | None = None,
        first: bool = False,
        watch: Callable[[Progress], object] | None = None,
    ) -> bool: ...
    def commit(self) -> Trajectory | None: ...
    def add_obstacle(self, obstacle: Mapping[str, Any]) -> Impact: ...
    def remove_obstacle(self, index: int) -> None: ...
    def interrupt(self, time: float) -> None: ...
    def cancel(self) -> None: ...
    @property
    def has_arrived(self) -> bool: ...
    @property
    def trajectory(self) -> Plan | None: ...

@final
class Tracking:
    @property
    def max_error(self) -> float: ...
    @property
    def final_error(self) -> float: ...
    @property
    def times(self) -> _Array: ...
    @property
    def states(self) -> _Array: ...
    @property
    def inputs(self) -> _Array: ...

def models() -> list[str]: ...
def track(
    problem: Problem,
    trajectory: Trajectory,
    *,
    noise: float = 0.0,
    seed: int = 0,
    feedback: bool = True,
    period: float | None = None,
) -> Tracking: ...
def run_command(arguments: Sequence[str]) -> int: ...
