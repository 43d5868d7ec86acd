"""Problems, maps and models from Python's values."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import kinoforge as kf


def test_arrays_tuples_and_lists_are_the_same_problem(keys: dict[str, Any]) -> None:
    expected = kf.plan(kf.Problem(**keys), iterations=200).cost
    keys.update(
        model=kf.Model("double_integrator_2d"),
        start=np.array([1, 1, 0, 0], dtype=np.float32),
        goal=(np.int64(9), 9.0, 0, 0),
        bounds={"x": np.array([0, 10]), "y": (0, 10), "vx": [-math.inf, math.inf]},
        obstacles=kf.balls(np.array([[5, 5]]), [2]),
        map=None,
    )
    assert kf.plan(kf.Problem(**keys), iterations=200).cost == expected


def test_numbers_keep_every_bit(keys: dict[str, Any]) -> None:
    start = [1 / 3, 1e-7 * math.pi, 5e-324, -0.1]
    assert kf.Problem(**{**keys, "start": start}).start.tolist() == start


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"obstacle": []}, "did you mean `obstacles`"),
        ({"start": [5, 5, 0, 0]}, "obstacle 1"),
        ({"start": [1, 1]}, "needs 4 values"),
        ({"start": [1, math.nan, 0, 0]}, "must be finite"),
        ({"start": [1, 1j, 0, 0]}, "`start`: a `complex` is no number"),
        ({"start": [10**400, 1, 0, 0]}, "`start`"),
        ({"model": 'a"\n'}, "unknown model"),
        ({"bounds": {1: [0, 1]}}, "`bounds`"),
        ({"map": Path("no such map.yaml")}, "no such map.yaml"),
    ],
)
def test_bad_keys_are_named(keys: dict[str, Any], change: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        kf.Problem(**{**keys, **change})


def test_a_list_that_holds_itself_is_refused(keys: dict[str, Any]) -> None:
    keys["obstacles"].append(keys["obstacles"])
    with pytest.raises(ValueError, match="nests too deeply"):
        kf.Problem(**keys)


def test_doubtful_input_is_a_warning() -> None:
    bounds = {"x": [0, 9], "y": [0, 9], "theta": [-3.14, 3.14]}
    with pytest.warns(UserWarning, match="turn"):
        kf.Problem(model="dubins", start=[1, 1, 0], goal=[8, 8, 0], bounds=bounds)


def test_a_file_is_read_with_other_parameters(root: Path) -> None:
    path = root / "scenarios/circles_2d.toml"
    assert kf.Problem.load(path, parameters={"r": 3}).model.parameters == {"r": 3}


def test_rows_of_a_map_run_along_y_and_unknown_cells_block() -> None:
    cells = np.zeros((10, 20))
    cells[8, 2], cells[2, 15] = 1, np.nan
    keys = {"model": "double_integrator_2d", "goal": [0.5, 0.5, 0, 0]}
    floor = kf.Map(cells, 1.0)
    cells[:] = 1
    for start in ([2.5, 8.5, 0, 0], [15.5, 2.5, 0, 0]):
        with pytest.raises(ValueError, match="blocked cell"):
            kf.Problem(map=floor, start=start, **keys)
    problem = kf.Problem(map=floor, map_unknown="free", start=[15.5, 2.5, 0, 0], **keys)
    assert problem.bounds[:2].tolist() == [[0, 20], [0, 10]]


@pytest.mark.parametrize(
    "arguments", [([1, 0], 1), ([[]], 1), ([[0]], 0), ([[0]], 1, [0]), ([["wall"]], 1)]
)
def test_a_bad_map_is_refused(arguments: tuple[Any, ...]) -> None:
    with pytest.raises(ValueError, match=r"cells|resolution|origin"):
        kf.Map(*arguments)


def test_a_model_is_the_same_by_name_file_text_and_matrices(root: Path) -> None:
    path = root / "models/double_integrator_1d.toml"
    matrices = kf.Model.linear(np.array([[0, 0], [1, 0]]).T, [0, 1])
    by_name = kf.Model("double_integrator_1d")
    for model in (by_name, kf.Model(path), kf.Model.parse(path.read_text()), matrices):
        assert model.steer([0, 0], [1, 1]).duration == pytest.approx(math.sqrt(7) - 1)
        assert model.rate([0, 2], [3]).tolist() == [2, 3]
    assert by_name.name in kf.models()


def test_minimum_time_says_what_steering_uses() -> None:
    weights = kf.Model.linear([[0]], [[1, 1]], R=[0, 2]).stand_in_weights
    assert weights is not None
    assert weights.tolist() == [[1, 0], [0, 2]]


def test_bad_models_are_refused() -> None:
    with pytest.raises(ValueError, match="not controllable"):
        kf.Model.linear(np.zeros((2, 2)), [1, 0])
    with pytest.raises(ValueError, match="B is 3"):
        kf.Model.linear(np.zeros((2, 2)), [1, 0, 0])
    with pytest.raises(ValueError, match=r"rover\.toml:1:"):
        kf.Model.parse("states = 3", name="rover")
    with pytest.raises(ValueError, match="did you mean `g`"):
        kf.Model("lander").with_parameters(gg=1)
    with pytest.raises(ValueError, match="needs 4 values"):
        kf.Model("lander").steer([0], [1])
    with pytest.raises(ValueError, match="not an arm"):
        kf.Model("lander").link_poses([0, 0])


def test_link_poses_follow_the_joints(root: Path) -> None:
    arm = kf.Problem.load(root / "scenarios/arm_shelf.toml").model
    joints = np.zeros((2, len(arm.position)))
    joints[1, 0] = math.pi / 2
    positions, orientations = arm.link_poses(joints + 0.3)
    assert positions.shape == (2, len(arm.links), 3)
    assert np.allclose(np.linalg.norm(orientations, axis=-1), 1)
    x, y, z = positions[0, -1]
    assert np.allclose(positions[1, -1], [-y, x, z])
    with pytest.raises(ValueError, match="its shape is"):
        arm.link_poses([0])
