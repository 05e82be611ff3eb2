"""The short cuts within a step give what the long way gives."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from pytest import approx

from railtraction._kernels.motion.run import run_course
from railtraction._kernels.motion.tables import POWER
from tests import slow_solver

SEEDS = [0, 1, 2, 4, 5]


def plain_motion(seed):
    """A random run, by the first of its drives alone and with no limit on its acceleration."""
    motion = slow_solver.simulate(slow_solver.random_case(seed))._motion
    train, bands = motion.train.copy(), np.ascontiguousarray(motion.bands[:, :1])
    train["max_acceleration"] = np.inf
    return train, bands, motion.course, 0.0, 0.0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plain_step_is_the_general_one(seed):
    train, *rest = plain_motion(seed)
    plain = run_course(train, *rest)[3]
    train["power_limit"] = 1e30  # It never binds, but no step is plain with it.
    general = run_course(train, *rest)[3]
    assert (plain["mode"] == POWER).sum() > 10
    assert plain.tolist() == general.tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_each_polynomial_leads_to_the_end_of_its_step(seed):
    steps = run_course(*plain_motion(seed))[3]
    for step in steps[steps["mode"] == POWER]:
        distance = Polynomial([0.0, *(step[name] for name in ("speed", "c2", "c3", "c4", "c5"))])
        assert step["position"] + distance(step["duration"]) == approx(step["end"], rel=1e-14)
        assert distance.deriv()(step["duration"]) == approx(step["end_speed"], rel=1e-11)
