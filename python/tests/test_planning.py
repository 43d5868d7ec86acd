"""Plans, planners, threads and the command."""

import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import kinoforge as kf

FOREVER = float("inf")


def command(*arguments: object) -> subprocess.CompletedProcess[str]:
    program = Path(sys.executable).with_name("kinoforge")
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)


def test_a_seed_gives_the_command_lines_plan(root: Path, tmp_path: Path) -> None:
    path = root / "scenarios/circles_2d.toml"
    theirs = json.loads(command("plan", path, "--iterations", 300, "--seed", 7, "--json").stdout)
    kf.plan(kf.Problem.load(path), iterations=300, seed=7).save(tmp_path / "plan.json")
    ours = json.loads((tmp_path / "plan.json").read_text())
    assert ours["segments"] == theirs["segments"]
    assert ours.keys() == theirs.keys()


def test_bad_input_has_the_command_lines_message(tmp_path: Path) -> None:
    path = tmp_path / "bad.toml"
    path.write_text('model = "carr"\n')
    refusal = command("plan", path)
    with pytest.raises(ValueError, match="did you mean") as caught:
        kf.Problem.load(path)
    assert (refusal.returncode, refusal.stderr) == (2, f"error: {caught.value}\n")


def test_samples_are_the_callers_own(problem: kf.Problem) -> None:
    plan = kf.plan(problem, iterations=300)
    states, inputs = plan.sample(np.linspace(0, plan.duration, 2001)[::2])
    assert (states.shape, inputs.shape) == ((1001, 4), (1001, 2))
    assert np.hypot(*(states[:, :2] - 5).T).min() >= 2 - 1e-7
    states[:] = 0
    problem.start[:] = 0
    assert plan.sample(0)[0].tolist() == problem.start.tolist() == [1, 1, 0, 0]
    assert plan.sample([])[0].shape == (0, 4)
    assert plan.history[-1, 2] == plan.cost
    with pytest.raises(ValueError, match="NaN"):
        plan.sample([np.nan])


def test_every_format_is_written_and_a_notebook_gets_the_page(
    problem: kf.Problem, tmp_path: Path
) -> None:
    plan = kf.plan(problem, first=True)
    for name, start in [("a.json", "{"), ("a.csv", "t"), ("a.svg", "<"), ("a.html", "<!")]:
        plan.save(tmp_path / name)
        assert (tmp_path / name).read_text().startswith(start)
    assert plan._repr_html_().startswith("<iframe")
    for name, dt in [("a.png", 0.1), ("no/a.json", 0.1), ("a.json", 0), ("a.csv", 1e-12)]:
        with pytest.raises(ValueError, match=r"format|folder|spacing"):
            plan.save(tmp_path / name, dt)


@pytest.mark.parametrize(
    "options", [{"time": 0}, {"iterations": -1}, {"seed": -1}, {"threads": 0}, {"planner": "a*"}]
)
def test_bad_options_are_refused(problem: kf.Problem, options: dict[str, Any]) -> None:
    with pytest.raises(ValueError, match=next(iter(options))):
        kf.plan(problem, **options)


def test_no_plan_says_why(keys: dict[str, Any]) -> None:
    sealed = kf.Problem(**{**keys, "obstacles": kf.boxes([[4, -1]], [[6, 11]])})
    with pytest.raises(kf.NoPlan, match="no plan"):
        kf.plan(sealed, iterations=100)


def test_a_planner_goes_on_where_it_stopped(problem: kf.Problem) -> None:
    planner = kf.Planner(problem)
    assert planner.best is None
    first, second = planner.run(first=True), planner.run(iterations=300)
    assert second.cost <= first.cost
    assert second.iterations > first.iterations


def test_a_guess_is_used(problem: kf.Problem) -> None:
    plan = kf.plan(problem, iterations=500)
    assert kf.plan(problem, iterations=1, seed=1, guess=plan).cost <= plan.cost * (1 + 1e-9)
    with pytest.raises(ValueError, match="states"):
        kf.plan(problem, guess=kf.Model("double_integrator_1d").trajectory([0, 0], [1, 0]))


def test_another_thread_runs_and_cancels_while_it_plans(problem: kf.Problem) -> None:
    planner = kf.Planner(problem)
    planner.run(first=True)
    timer = threading.Timer(0.05, planner.cancel)
    timer.start()
    assert planner.run(time=FOREVER).cost > 0
    timer.join()


def test_ctrl_c_interrupts_a_run_and_the_planner_lives_on(problem: kf.Problem) -> None:
    # A shell starts a background job with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    planner = kf.Planner(problem)
    before = planner.run(first=True).iterations

    def run_until_interrupted() -> None:
        threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT]).start()
        planner.run(time=FOREVER)

    with pytest.raises(KeyboardInterrupt):
        run_until_interrupted()
    assert planner.run(iterations=10).iterations > before


def test_an_error_in_the_watcher_ends_the_run(problem: kf.Problem) -> None:
    planner = kf.Planner(problem)
    with pytest.raises(RuntimeError, match="the planner is running"):
        planner.run(time=FOREVER, watch=lambda _: planner.best)


def test_an_execution_steers_round_a_new_obstacle(problem: kf.Problem) -> None:
    execution = kf.Execution(problem, 1.0)
    assert execution.plan(iterations=300)
    stretch = execution.commit()
    assert stretch is not None
    impact = execution.add_obstacle(kf.balls([stretch.sample(0.9)[0][:2]], 0.02)[0])
    assert impact.kind == "commitment_blocked"
    assert impact.time is not None
    execution.interrupt(impact.time / 4)
    while execution.plan(iterations=500) and not execution.has_arrived:
        execution.commit()
    driven = execution.trajectory
    assert driven is not None
    assert np.allclose(driven.sample(driven.duration)[0], [9, 9, 0, 0])
    with pytest.raises(ValueError, match="radius"):
        execution.add_obstacle({"type": "ball", "center": [1, 1]})
    with pytest.raises(IndexError):
        execution.remove_obstacle(2)


def test_feedback_beats_open_loop(problem: kf.Problem) -> None:
    plan = kf.plan(problem, iterations=300)
    closed, opened = (kf.track(problem, plan, noise=0.5, feedback=own) for own in (True, False))
    assert closed.final_error < opened.final_error
    assert closed.inputs.shape == (len(closed.times), 2)
