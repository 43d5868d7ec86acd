"""Kinodynamic motion planning: near-optimal trajectories that a robot can really follow.

>>> import kinoforge as kf
>>> problem = kf.Problem(
...     model="double_integrator_2d",
...     start=[1, 1, 0, 0],
...     goal=[9, 9, 0, 0],
...     bounds={"x": [0, 10], "y": [0, 10]},
...     obstacles=kf.balls([[5, 5]], 2),
... )
>>> plan = kf.plan(problem, iterations=500)
>>> states, inputs = plan.sample([0, plan.duration])
>>> states.shape, inputs.shape
((2, 4), (2, 2))
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._native import (
    Edge,
    Execution,
    Impact,
    Map,
    Model,
    NoPlan,
    Plan,
    Planner,
    Problem,
    Progress,
    Tracking,
    Trajectory,
    __version__,
    models,
    track,
)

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
    "balls",
    "boxes",
    "models",
    "plan",
    "track",
]


def plan(
    problem: Problem,
    *,
    time: float | None = None,
    iterations: int | None = None,
    nodes: int | None = None,
    first: bool = False,
    seed: int = 0,
    planner: str = "auto",
    threads: int = 1,
    guess: Trajectory | None = None,
    watch: Callable[[Progress], object] | None = None,
) -> Plan:
    """Plans for `problem`, and returns the best plan found.

    It stops at the first of its limits: `time` in seconds, `iterations`, `nodes`, or with `first`
    the first plan. With no limit it takes one second. Without a limit on time, the same `seed`
    gives the same plan. `guess` is an earlier plan to start from, and `watch` is called with the
    progress about forty times a second.

    Raises `NoPlan` if none was found.
    """
    search = Planner(problem, seed=seed, planner=planner, threads=threads)
    if guess is not None:
        search.seed(guess)
    return search.run(time=time, iterations=iterations, nodes=nodes, first=first, watch=watch)


def _points(name: str, points: ArrayLike) -> np.ndarray[Any, np.dtype[np.float64]]:
    array = np.asarray(points, dtype=np.float64)
    if array.ndim != 2 and array.size > 0:
        raise ValueError(f"`{name}` needs one row for each obstacle; its shape is {array.shape}")
    return array


def balls(centers: ArrayLike, radii: ArrayLike) -> list[dict[str, Any]]:
    """Obstacles: a ball about each row of `centers`, with one radius for all or one for each."""
    points = _points("centers", centers)
    sizes = np.broadcast_to(np.asarray(radii, dtype=np.float64), len(points))
    pairs = zip(points.tolist(), sizes.tolist(), strict=True)
    return [{"type": "ball", "center": center, "radius": radius} for center, radius in pairs]


def boxes(lows: ArrayLike, highs: ArrayLike) -> list[dict[str, Any]]:
    """Obstacles: an upright box from each row of `lows` to the same row of `highs`."""
    pairs = zip(_points("lows", lows).tolist(), _points("highs", highs).tolist(), strict=True)
    return [{"type": "box", "min": low, "max": high} for low, high in pairs]
