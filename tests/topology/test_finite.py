"""Finite Fourier series: the count by roots, gapless phases, and the proof."""
import itertools

import numpy as np
import pytest
import scipy.optimize
import scoreboard
from families import gaussian
from harness import SANITIZED, wilson_job
from hoppings import COSINES, SINES, Model, cos, direct_sum, sin, wilson
from materials import triplet, winding_of

BAND = sum(COSINES)


@pytest.fixture(scope="module")
def examine():
    with scoreboard.Examiner() as running:
        yield running


def ruling(verdict):
    return verdict["status"], verdict["winding"], verdict["cause"]


def sampled(model, side):
    axis = np.linspace(-np.pi, np.pi, side, endpoint=False)
    return model(np.stack(np.meshgrid(*[axis] * model.dim, indexing="ij"), -1))


def least_gap(model, rng):
    """By brute force: a gap that is reached somewhere, and so an upper bound."""
    k = rng.uniform(-np.pi, np.pi, (3000, model.dim))
    start = k[model.gap_at(k).argmin()]
    return scipy.optimize.minimize(model.gap_at, start, method="Nelder-Mead").fun


def random_model(rng, dim):
    """Wilson maps with random further hoppings, often strong enough to change or close the gap."""
    blocks = [wilson(rng.uniform(-0.5, 2 * dim + 0.5), dim) for _ in range(rng.integers(1, 3))]
    q = direct_sum(*blocks, *[wilson(1, dim).map(lambda t: t[:1, :1] * 0) + 1] * rng.integers(2))
    n, reach = q.arrays()[1].shape[-1], rng.integers(1, 3)
    cells = {tuple(cell) for cell in rng.integers(-reach, reach + 1, (4, dim)).tolist()}
    return q + Model({cell: gaussian(rng, n, n) * rng.uniform(0, 0.25) / n for cell in cells})


@pytest.mark.parametrize("dim", [1, 3])
def test_the_proof_agrees_with_every_other_method_on_random_models(examine, dim):
    rng, outcomes = np.random.default_rng(dim), []
    for _ in range(8 if SANITIZED else 50):
        model = random_model(rng, dim)
        verdict = examine(model, prove="auto")
        proof, evidence = verdict["proof"], verdict["evidence"]
        outcomes.append(proof and verdict["winding"])
        if verdict["cause"] == "gapless":
            assert model.gap_at(evidence["gap"]["k"]) < 1e-4  # k has six decimals
            continue
        assert ruling(examine(model)) == ruling(verdict) == ("reliable", verdict["winding"], None)
        gap = least_gap(model, rng)
        assert evidence["gap"]["value"] <= gap * 1.0001
        if proof:
            assert 0 < proof["gap"] <= evidence["gap"]["value"]
            assert abs(proof["W"] - verdict["winding"]) <= proof["error"] < 0.5
            assert set(evidence["roots"]["windings"]) == {verdict["winding"]}
            warped = examine(sampled(model, 14 if dim == 3 else 99) * ripple(dim))
            assert warped["status"] != "reliable" or warped["winding"] == verdict["winding"]
    proved = [winding for winding in outcomes if winding is not None]
    assert len(proved) > len(outcomes) / 2 and len(set(proved)) > 1


def ripple(dim):
    """A positive factor that leaves no finite series, so that the meshes have to answer."""
    k = np.linspace(-np.pi, np.pi, 14 if dim == 3 else 99, endpoint=False)
    return (1 + 0.1 * abs(np.sin(k)))[:, None, None]


@pytest.mark.parametrize("m, winding", [(1e-8, 1), (-1e-8, 0), (2 + 1e-8, -2), (6 - 1e-8, 1)])
def test_the_wilson_map_is_proved_next_to_a_transition(examine, m, winding):
    result = examine.result(wilson_job(9, m))
    proof = result["verdict"]["proof"]
    assert ruling(result["verdict"]) == ("reliable", winding, None)
    assert result["gap"]["value"] == pytest.approx(1e-8, rel=1e-6)
    assert 0.5e-8 < proof["gap"] < 1e-8 and abs(proof["W"] - winding) < proof["error"] < 0.5
    assert "transition" not in result["verdict"]["reason"]


@pytest.mark.skipif(SANITIZED, reason="it takes minutes there")
def test_five_axes_are_reliable_once_proved(examine):
    verdict = examine(wilson_job([6] * 5, 1))
    assert ruling(verdict) == ("likely", 1, "unconfirmed") and '"prove": true' in verdict["reason"]
    verdict = examine(wilson_job([6] * 5, 1, prove=True))
    assert ruling(verdict) == ("reliable", 1, None) and 0 < verdict["proof"]["gap"] <= 1
    assert verdict["proof"]["W"] == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("scale", [1e-200, 1e-3, 1e200])
def test_the_unit_of_energy_does_not_matter(examine, scale):
    verdict = examine(scale * triplet(BAND - 0.4, 0.3), prove="auto")
    assert ruling(verdict) == ("reliable", -2, None) and 0.1 < verdict["proof"]["gap"] / scale < 0.3


@pytest.mark.parametrize("pairing", [1e-2, 1e-4, 1e-8])
def test_the_gap_is_found_in_the_valley_of_a_fermi_surface(examine, pairing):
    """It is least where the surface crosses an axis, at cos k = 0.2."""
    verdict = examine(triplet(BAND - 2.2, pairing).moved([0.3, 1.1, -2]))
    assert ruling(verdict) == ("reliable", 1, None)
    assert verdict["evidence"]["gap"]["value"] / pairing == pytest.approx(0.96**0.5, rel=1e-4)


def test_a_neck_is_found_when_the_pairing_points_along_it(examine):
    """Every cheap direction looks through this neck, and sees the same subspace all around it."""
    h = COSINES[2] + 0.3 * (COSINES[0] + COSINES[1]) - 0.4005
    q = triplet(h, 1e-4, [0.05 * SINES[0], 0.05 * SINES[1], SINES[2]])
    assert winding_of(h) != 0
    assert ruling(examine(q)) == ("reliable", winding_of(h), None)


def test_an_array_that_determines_a_series_is_counted(examine):
    """The pairing reaches further than the hopping, and is below what a fit calls an empty mode."""
    d = [wave * (1 + 0.5 * other) for wave, other in zip(SINES, COSINES)]
    q = sampled(triplet(BAND - 2.2, 1e-7, d), 8)
    assert ruling(examine(q)) == ("reliable", 1, None)
    rounded = examine(sampled(triplet(BAND - 2.2, 1e-9), 9).astype(np.complex64) + 0j)
    assert rounded["cause"] in (None, "precision") and rounded["winding"] in (1, None)


@pytest.mark.parametrize(
    "q",
    [
        BAND - 2.2 + 1e-5j * SINES[2],  # a line, across which a root leaves the circle
        triplet(BAND - 2.2, 1e-5, [SINES[0], SINES[1], 0 * SINES[2]]),  # two points
        triplet(BAND - 3, 1e-3),  # a pocket that has shrunk to a point
        cos(1) - 0.3 + 0j * sin(1),
    ],
)
def test_a_zero_is_reported_with_its_momentum(examine, q):
    q = q.moved([0.3, 1.1, -2][: q.dim])
    verdict = examine(q, prove=True)
    assert ruling(verdict) == ("undecided", None, "gapless") and verdict["proof"] is None
    assert verdict["evidence"]["gap"]["value"] < 1e-12
    assert q.gap_at(verdict["evidence"]["gap"]["k"]) < 3e-6 and "gap closes" in verdict["reason"]


def test_the_determinant_s_windings_are_exact_at_weak_pairing(examine):
    chain = cos(0, 1, 0) + 1e-6j * sin(0, 1, 0) - 0.3
    verdict = examine(direct_sum(triplet(BAND - 2.2, 1e-6), chain, Model({(0, 0, -2): 1})))
    assert verdict["evidence"]["determinant"]["windings"] == [0, 1, -2]


def test_a_limit_is_named_as_the_cause(examine):
    far = sum(1e-3 * cos(*cell) for cell in itertools.permutations((70, 0, 0)))
    verdict = examine(triplet(BAND + far - 2.2, 1e-4))
    assert ruling(verdict) == ("undecided", None, "limit") and "256 roots" in verdict["reason"]


@pytest.mark.skipif(SANITIZED, reason="it takes minutes there")
def test_a_proof_that_is_out_of_reach_says_so(examine):
    verdict = examine(direct_sum(*[triplet(BAND - 2.2, 1e-6)] * 2) * np.eye(4), prove="auto")
    assert ruling(verdict) == ("reliable", 2, None) and verdict["proof"] is None
    assert verdict["evidence"]["proof"] == {"outcome": "limit"}
    noisy = wilson_job(prove=True)
    noisy["field"]["noise"] = 0.1
    assert "no proof" in examine(noisy)["reason"]
