"""Follows each kind of advice that a reason gives, and sees that it works."""
import re

import families
import numpy as np
import pytest
import scoreboard
from families import dirac, skyrmion, unitarise
from harness import SANITIZED, wilson_job
from hoppings import COSINES
from materials import triplet
from test_finite import sampled
from test_reasons import grid


@pytest.fixture(scope="module")
def examine():
    with scoreboard.Examiner() as running:
        yield running


def dirac_job(side, m, pairing=1.0, wraps=1, **keys):
    k = [f"({wraps}*kx + 0.3)", "(ky - 1)", "(kz)"]
    scalar = f"{m} - {families.lift(k)}"
    job = families.formula_job(np.random.default_rng(), scalar, [f"{pairing}*sin({a})" for a in k])
    return {"field": job["field"] | {"L": side}, "prove": False, **keys}


def test_the_advised_eta_holds_the_field(examine):
    rng, followed = np.random.default_rng(1), 0
    for _ in range(40 if SANITIZED else 250):
        shape = (
            int(rng.integers(4, 12)),
            rng.choice([1, 3]) + rng.triangular(-1, 0, 1),
            rng.choice([1, 1, 0.7, 2, 0.1]),
        )
        flow = {"eta": int(rng.choice([1, -40])), "t_end": 10}
        job = dirac_job(*shape, wraps=rng.choice([1, 1, 1, 2]), flow=flow)
        verdict = examine(job)
        if advice := re.search(r"A flow with eta = (\S+) holds", verdict["reason"]):
            job["flow"]["eta"] = float(advice[1])
            assert round(examine.result(job)["W"]) == verdict["winding"], shape
            followed += 1
    assert followed >= (1 if SANITIZED else 10)


def test_a_flow_can_be_stopped_where_w_was_nearest(examine):
    job = wilson_job(10, 1, flow={"eta": 1, "t_end": 10})
    job["flow"]["t_end"] = float(re.search(r"integer at t = (\S+)\.", examine(job)["reason"])[1])
    assert round(examine.result(job)["W"]) == 1


@pytest.mark.parametrize("side, m, pairing", [(4, 3, 1), (5, 2.3, 1), (4, 1, 0.4)])
def test_the_advised_lattice_shows_w(examine, side, m, pairing):
    verdict = examine(dirac_job(side, m, pairing))
    finer = int(re.search(r"With (\d+) sites per axis", verdict["reason"])[1])
    result = examine.result(dirac_job(finer, m, pairing, verdict=False))
    assert result["W"] == pytest.approx(verdict["winding"], abs=0.05)


def test_weak_pairing_is_advised_neither_a_flow_nor_a_finer_lattice(examine):
    verdict = examine(dirac_job(8, 1.1, 1e-3))
    assert verdict["status"] == "reliable" and verdict["reason"].endswith("does not rest on that.")


def test_a_finer_lattice_resolves_smooth_samples(examine):
    def bump(side):
        return examine(
            skyrmion(np.random.default_rng(1), grid(side, side, side, shift=0.5), 1.2, 0)
        )

    assert "use a finer lattice" in bump(12)["reason"] and bump(36)["status"] == "reliable"


def test_the_matrices_before_unitarising_help_where_no_lattice_would(examine):
    q = sampled(triplet(sum(COSINES) - 1.3, 1e-3), 12)
    ripple = np.exp(0.3j * np.abs(np.sin(grid(12, 12, 12)[..., :1, None])))
    reason = examine(unitarise(q) * ripple)["reason"]
    assert "before unitarising" in reason and "use a finer lattice" not in reason
    assert examine(q)["status"] == "reliable"


def test_less_noise_helps_where_no_lattice_would(examine):
    for side in 8, 16:
        job = wilson_job(side, 0.1)
        job["field"] |= {"noise": 1, "seed": 1}
        verdict = examine(job)
        assert verdict["reason"].endswith("use less noise.") and verdict["status"] != "reliable"
        job["field"]["noise"] = 0.02
        assert examine(job)["status"] == "reliable"


def test_a_finite_sum_is_counted_where_its_normalised_form_is_not(examine):
    k = ["(kx + 0.3)", "(ky - 1)", "(kz + 2)"]
    parts = f"1.1 - {families.lift(k)}", [f"1e-3*sin{a}" for a in k]
    flat, plain = (families.formula_job(np.random.default_rng(1), *parts, f) for f in (True, False))
    verdict = examine(flat)
    assert verdict["status"] != "reliable" and "finite sum of sines" in verdict["reason"]
    assert examine(plain)["status"] == "reliable"


def test_more_digits_tell_a_small_gap_from_none(examine):
    q = dirac(grid(9, 9, 9), 1e-7)
    verdict = examine(np.round(q, 6))
    assert verdict["cause"] == "precision" and "more digits" in verdict["reason"]
    assert examine(q)["winding"] == 1
