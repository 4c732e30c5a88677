"""What the verdict says, and the evidence that it lists."""
import re

import eta
import numpy as np
import pytest
from families import diagonal, dirac, quaternion_noise, skyrmion, unitarise
from harness import wilson_job
from scoreboard import Examiner


@pytest.fixture(scope="module")
def examine():
    with Examiner() as running:
        yield running


def grid(*sides, shift=0.0):
    axes = [np.pi * (2 * (np.arange(n) + shift) / n - 1) for n in sides]
    return np.stack(np.meshgrid(*axes, indexing="ij"), -1)


def ruling(verdict):
    return verdict["status"], verdict["winding"]


def test_the_evidence_holds_three_estimates_and_the_diagnostics(examine):
    result = examine.result(wilson_job(m=3, flow={"t_end": 4}))
    evidence = result["verdict"]["evidence"]
    assert ruling(result["verdict"]) == ("reliable", -2)
    assert evidence["exact"] == {"method": "degree", "winding": -2}
    assert evidence["spectral"]["W"] == pytest.approx(-2, abs=0.003)
    assert evidence["paper"]["W"] == pytest.approx(examine.result(wilson_job(m=3))["W"], abs=1e-6)
    assert evidence["flow"]["plateau"] == pytest.approx(-1.968, abs=0.003)
    assert "changed_at" not in evidence["flow"] and "flow" not in result["verdict"]["reason"]


def test_the_evidence_says_where(examine):
    k = grid(8, 9, 10)
    q = diagonal(dirac(k, 1), np.exp(1j * k @ [1, 0, -1])[..., None, None])
    q[3, 4, 5, 2, 2] *= 0.25
    q[6, 1, 2:, 2, 2] *= np.exp(1j * np.linspace(-2, 0, 8))
    evidence = examine(q)["evidence"]
    assert evidence["determinant"]["windings"] == [1, 0, -1]
    assert evidence["singular_value"]["smallest"] == pytest.approx(0.25)
    assert evidence["singular_value"]["site"] == [3, 4, 5]
    assert evidence["roughest_link"] == {
        "angle": pytest.approx(2 + np.pi / 4, abs=1e-4),
        "usual_angle": pytest.approx(0.7, abs=0.15),
        "site": [6, 1, 2],
        "axis": 0,
    }


@pytest.mark.parametrize(
    "side, m, flow_eta, winding, about",
    [(6, 1, -20, 1, 0.15), (6, 3, -20, -2, 0.2), (10, 1, 1, 1, 2)],
)
def test_a_flow_that_unwinds_the_field_is_reported(examine, side, m, flow_eta, winding, about):
    flow = {"eta": flow_eta, "t_end": 10, "measure_every": 0.02}
    result = examine.result(wilson_job(side, m, flow=flow))
    verdict = result["verdict"]
    assert abs(result["W"]) < 0.01 and ruling(verdict) == ("reliable", winding)
    assert verdict["evidence"]["flow"]["changed_at"] == pytest.approx(about, rel=0.5)
    assert re.search(
        r"flow changed the winding number at about t = .* eta = -\d", verdict["reason"]
    )


def test_the_drift_in_u_n_is_no_change_of_sector(examine):
    verdict = examine({"field": eta.field("U2", 10, 1), "flow": {"t_end": 15}})
    assert ruling(verdict) == ("reliable", 1) and verdict["evidence"]["flow"]["W"] < 0.85
    assert "changed" not in verdict["reason"] and re.search(
        r"nearest .* t = .* eta = -14", verdict["reason"]
    )


@pytest.mark.parametrize("group, side, most", [("SU2", 6, 0.25), ("SU2", 8, 0.05), ("U2", 8, 0.05)])
def test_the_automatic_eta_holds_fields_that_the_paper_s_loses(examine, group, side, most):
    assert eta.error(examine, group, side, "auto", 10) < most
    assert eta.error(examine, group, side, -20, 10) > 0.5


@pytest.mark.parametrize("axis", range(3))
def test_a_jump_names_its_axis(examine, axis):
    k = grid(10, 11, 12)
    verdict = examine(dirac(k, 1) * np.exp(0.5j * k[..., axis, None, None]))
    assert ruling(verdict) == ("undecided", None) and verdict["evidence"]["jump"]["axis"] == axis
    assert f"jumps across the periodic boundary of axis {axis}" in verdict["reason"]


def test_a_kink_on_the_boundary_is_no_jump(examine):
    k = grid(16, 16, 16)
    k[..., 2] += 0.05 * (np.pi**2 - k[..., 2] ** 2)
    assert ruling(examine(dirac(k, 1))) == ("reliable", 1)


@pytest.mark.parametrize("prepare", [np.asarray, unitarise])
def test_a_gap_that_closes_between_the_sites(examine, prepare):
    closed, nearly = (examine(prepare(dirac(grid(9, 9, 9), m))) for m in (0, 0.001))
    assert ruling(closed) == ("undecided", None)
    assert "gap closes at k = (0, 0, 0), between grid points" in closed["reason"]
    assert closed["cause"] == ("flattened" if prepare is unitarise else "gapless")
    assert ruling(nearly) == ("reliable", 1)


def test_a_skyrmion_is_believed_only_when_resolved(examine):
    rng = np.random.default_rng(1)
    small, large = (skyrmion(rng, grid(32, 32, 32, shift=0.5), size, 0) for size in (0.005, 1.2))
    assert ruling(examine(large)) == ("reliable", 1)
    verdict = examine(small)
    assert ruling(verdict) == ("undecided", None) and "finer lattice" in verdict["reason"]


@pytest.mark.parametrize("coupling, winding", [(0.5, 0), (0.98, 0), (1.02, 1), (2, 1)])
def test_an_ssh_chain_changes_at_equal_couplings(examine, coupling, winding):
    field = {"model": "formula", "L": [7], "matrix": [[f"1 + {coupling}*exp(i*kx)"]]}
    verdict = examine({"field": field})
    assert ruling(verdict) == ("reliable", winding)
    assert verdict["evidence"]["gap"]["value"] == pytest.approx(abs(coupling - 1), rel=1e-5)


def test_five_axes_without_a_proof_are_likely(examine):
    verdict = examine(wilson_job([6] * 5, 3))
    assert ruling(verdict) == ("likely", -4) and "five axes" in verdict["reason"]


@pytest.mark.parametrize("top, expected", [(1, ("undecided", None)), (np.pi, ("reliable", -1))])
def test_an_open_axis_has_an_integer_only_if_its_ends_make_one(examine, top, expected):
    f, parts = f"({top}*(kz + pi)/(2*pi))", ["sin(kx)", "sin(ky)", "(1 + cos(kx) + cos(ky))"]
    norm = "sqrt(" + "+".join(f"{part}^2" for part in parts) + ")"
    terms = [{"times": f"i*sin{f}*{part}/{norm}", "pauli": s} for part, s in zip(parts, "xyz")]
    field = {"model": "formula", "L": 8, "boundary": ["periodic", "periodic", "open"]}
    verdict = examine({"field": field | {"terms": [{"times": f"cos{f}", "pauli": "0"}, *terms]}})
    assert ruling(verdict) == expected
    assert ("Wess-Zumino-Witten" in verdict["reason"]) == (top == 1)


def test_noise_does_not_let_a_shorter_series_stand_in(examine):
    """Under this noise a series of one harmonic fits, and lies across the transition."""
    k, rng = grid(14, 14, 14, shift=0.5), np.random.default_rng(1)
    for noise in 0.2, 0.3, 0.4, 0.6:
        verdict = examine(unitarise(dirac(k, 6.033, 1, 0.4)) + quaternion_noise(rng, k, noise))
        assert ruling(verdict) != ("reliable", 1)


@pytest.mark.parametrize("wraps, side", [(4, 6), (3, 4), (3, 6), (5, 8), (4, 7)])
def test_waves_folded_near_the_lattice_s_last_mode_are_not_believed(examine, wraps, side):
    q = dirac(grid(side, 8, 8, shift=0.3) * [wraps, 1, 1], 1)
    assert examine(q)["status"] != "reliable" and examine(unitarise(q))["status"] != "reliable"
