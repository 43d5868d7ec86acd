"""What the tests share."""

from pathlib import Path
from typing import Any

import pytest

import kinoforge as kf


@pytest.fixture
def root() -> Path:
    """The checkout."""
    return Path(__file__).parents[2]


@pytest.fixture
def keys() -> dict[str, Any]:
    """A point that has to go round a disc."""
    return {
        "model": "double_integrator_2d",
        "start": [1, 1, 0, 0],
        "goal": [9, 9, 0, 0],
        "bounds": {"x": [0, 10], "y": [0, 10]},
        "obstacles": [{"type": "ball", "center": [5, 5], "radius": 2}],
    }


@pytest.fixture
def problem(keys: dict[str, Any]) -> kf.Problem:
    return kf.Problem(**keys)
