"""Faults that other SPSA implementations have, for every method."""

import numpy as np
import pytest
from losses import START, Recorder, run, squares

import sptune


def test_no_measurement_leaves_the_bounds(method):
    loss = Recorder(squares)
    result = sptune.minimize(loss, [1.5, 1.5], bounds=[(1, 2)] * 2, method=method, seed=0)
    assert 1 <= np.min(loss.points) <= np.max(loss.points) <= 2
    assert result.x == pytest.approx([1, 1], abs=0.1)


@pytest.mark.parametrize("budget", [0, 1, 2, 3, 7, 101])
def test_the_budget_holds_and_the_count_is_true(method, budget):
    loss = Recorder()
    settings = {} if method in ("auto", "pspo") else {"blocking": True}
    result = run(loss, budget=budget, method=method, callback=lambda x: None, **settings)
    assert result.nfev == len(loss.points) <= budget
    if budget == 0:
        assert result.x.tolist() == START
        assert "too small" in result.message


def test_a_flat_loss_stays_near_the_start(method):
    assert run(lambda x: 4.0, method=method).x == pytest.approx(START, abs=0.5)
    assert sptune.minimize(squares, [0, 0], method=method, seed=0).x == pytest.approx(0, abs=0.1)


def test_one_nan_is_counted_and_survived(method):
    loss = Recorder(lambda x: np.nan if len(loss.points) == 60 else squares(x))
    result = run(loss, method=method, budget=1000)
    assert (result.failed, result.success) == (1, True)
    assert squares(result.x) < 0.05 * squares(START)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_a_run_without_one_number_fails_early(method, value):
    result = run(lambda x: value, method=method, budget=1000)
    assert not result.success
    assert "fail" in result.message
    assert result.failed == result.nfev < 200
    assert result.x.tolist() == START


def test_the_unit_of_the_loss_does_not_matter(method):
    def answer(unit):
        noise = np.random.default_rng(0)
        return sptune.minimize(
            lambda x: unit * ((x[0] - 3) ** 2 + noise.normal(0, 0.1)), 0, method=method, seed=0
        ).x

    assert answer(2.0**-20) == pytest.approx(answer(1), abs=1e-3)
    assert answer(2.0**20) == pytest.approx(answer(1), abs=1e-3)


def test_watching_does_not_change_the_run(method):
    def meddle(intermediate_result):
        intermediate_result.x.fill(np.nan)

    plain = run(method=method)
    assert run(method=method, callback=meddle, progress=True) == plain
    assert run(method=method, callback=lambda x: x.fill(0)) == plain


def test_the_callers_arrays_are_left_alone(method):
    start, bounds = np.array(START), np.array([[-5.0, 5.0]] * 3)
    result = sptune.minimize(squares, start, bounds=bounds, method=method, budget=100)
    assert start.tolist() == START
    assert bounds.tolist() == [[-5, 5]] * 3
    assert not np.shares_memory(result.x, start)


@pytest.mark.parametrize("rows", [1, 3, 50])
def test_every_loss_meets_its_own_point(method, rows):
    loss = Recorder(lambda points: [squares(x) for x in points])
    settings = {"gradients": 25} if method == "spsa" else {}
    arguments = {"method": method, "batch": rows, "budget": 600, **settings}
    assert run(loss, vectorized=True, **arguments) == run(squares, **arguments)
    assert max(map(len, loss.points)) <= rows


def test_an_integer_does_not_freeze():
    loss = Recorder(lambda x: (x[0] - 8) ** 2)
    result = sptune.minimize(loss, [5], integers=[0], method="spsa", c=0.2, budget=300, seed=0)
    assert np.array_equal(loss.points, np.round(loss.points))
    assert result.x.tolist() == [8]
