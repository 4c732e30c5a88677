"""Hamiltonians without their operator, "auto", and symmetries that are not quite exact."""
import sys

import numpy as np
import pytest
from harness import SOURCE, wilson_array

sys.path.insert(0, str(SOURCE / "tests/topology"))

from families import gaussian, unitarise  # noqa: E402
from hoppings import COSINES, PAULI, SINES, direct_sum, wilson  # noqa: E402
from materials import triplet  # noqa: E402

RAISING = np.array([[0, 1], [0, 0]])
MASS = "m - 3 + cos(kx) + cos(ky) + cos(kz)"


def chiral(q):
    upper = q.map(lambda term: np.kron(RAISING, term))
    return upper + upper.adjoint()


def formula(terms, params=None, **keys):
    terms = [{"times": times, "pauli": pauli} for pauli, times in terms]
    field = {"model": "formula", "L": 8, "params": {"m": 1, **(params or {})}, "terms": terms}
    return field | keys


def dirac(*more, pairing=1, after=""):
    """Anticommutes with y0."""
    terms = [("z0", MASS), *[(f"x{a}", f"{pairing}*sin(k{a})") for a in "xyz"]]
    return [(pauli + after, times) for pauli, times in terms] + list(more)


def sampled(model, side=8):
    axis = np.linspace(-np.pi, np.pi, side, endpoint=False)
    return model(np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), -1))


@pytest.fixture
def sources(daemon):
    """A model as an array and as a file of hoppings."""
    return lambda model: [
        {"upload": daemon.upload(sampled(model))["id"]},
        {"upload": daemon.upload(model.hr_file().encode())["id"], "L": 8},
    ]


def result_of(daemon, field):
    return daemon.run({"field": field, "prove": False})["result"]


def ruling(result):
    return tuple(result["verdict"][key] for key in ("status", "winding", "cause"))


HERMITIAN = ("undecided", None, "hermitian")


@pytest.mark.parametrize("pairing", [1, 1e-6])
def test_a_missing_operator_is_named_and_then_works(daemon, pairing):
    field = formula(dirac(pairing=pairing), {"m": 1.1})
    result = result_of(daemon, field)
    assert ruling(result) == HERMITIAN and '"chiral": "y0"' in result["verdict"]["reason"]
    given, found = (result_of(daemon, field | {"chiral": key}) for key in ("y0", "auto"))
    assert ruling(given) == ruling(found) == ("reliable", -1, None)
    assert given["chiral"] == found["chiral"] == "y0"
    itself = result_of(daemon, field | {"chiral": "none"})
    assert ruling(itself) == ("reliable", 0, None) and itself["chiral"] == "none"


def test_an_operator_that_is_no_pauli_string(daemon, sources):
    h = chiral(direct_sum(wilson(1), 2 + 0 * COSINES[0]))
    mixing = np.eye(3) + 0.2 * gaussian(np.random.default_rng(1), 3, 3)
    h = np.kron(np.eye(2), mixing) * h * np.kron(np.eye(2), mixing).conj().T
    order = np.eye(6)[[0, 3, 4, 1, 5, 2]]
    for field in sources(order * h * order.T):
        assert "[1,-1,-1,1,-1,1]" in result_of(daemon, field)["verdict"]["reason"].replace(" ", "")
        found = result_of(daemon, field | {"chiral": "auto"})
        assert ruling(found) == ("reliable", 1, None) and found["chiral"] == [1, -1, -1, 1, -1, 1]
    turn = unitarise(gaussian(np.random.default_rng(2), 6, 6))
    for field in sources(turn * h * turn.conj().T + 0.7 * np.eye(6)):
        assert '"energy": "auto"' in result_of(daemon, field)["verdict"]["reason"]
        assert ruling(result_of(daemon, field | {"energy": "auto"})) == HERMITIAN
        found = result_of(daemon, field | {"chiral": "auto", "energy": "auto"})
        gamma = np.array([[complex(*np.atleast_1d(z)) for z in row] for row in found["chiral"]])
        sign = np.trace(turn.conj().T @ gamma @ turn @ np.diag([1, 1, 1, -1, -1, -1])).real / 6
        assert abs(sign) == pytest.approx(1) and found["energy"] == pytest.approx(0.7)
        assert ruling(found) == ("reliable", round(sign), None)
        again = result_of(daemon, field | {"chiral": found["chiral"], "energy": found["energy"]})
        assert ruling(again) == ruling(found)


def test_a_weak_pairing_with_a_phase_turns_the_operator(daemon):
    terms = dirac(*[(f"y{a}", f"4e-6*sin(k{a})") for a in "xyz"], pairing=3e-6)
    result = result_of(daemon, formula(terms, {"m": 1.1}, chiral="auto"))
    assert result["verdict"]["status"] == "reliable" and abs(result["verdict"]["winding"]) == 1
    assert result["gap"]["value"] == pytest.approx(5e-6 * 0.99**0.5, rel=1e-3)


def test_with_no_operator_the_zero_stands_and_is_explained(daemon, sources):
    z2 = formula(dirac(("0x", "0.3*sin(kx)*cos(ky)"), ("0z", "0.2*sin(ky)"), ("00", "0.2*cos(kz)")))
    two_bands = sum((wave + 1.5) * pauli for wave, pauli in zip(SINES, PAULI))
    for field in [z2, z2 | {"chiral": "auto"}, *sources(two_bands)]:
        result = result_of(daemon, field)
        assert ruling(result) == ("reliable", 0, None)
        assert result["verdict"]["reason"].startswith("Hermitian matrices always give 0, which")


def test_rival_operators_are_listed_with_their_integers(daemon):
    job = daemon.run({"field": formula(dirac(after="0"), chiral="auto")})
    verdict = job["result"]["verdict"]
    assert (job["result"]["chiral"], verdict["winding"]) == ("y00", -2)
    rivals = {entry["otherwise"]["chiral"]: entry["winding"] for entry in verdict["assumes"]}
    assert rivals == {"y0x": 0, "y0y": 0, "y0z": 0} and "y0z, y0y, y0x" in str(job["notes"])


def test_rivals_that_cannot_be_listed_are_refused(daemon, sources):
    field = sources(direct_sum(chiral(wilson(1)), chiral(wilson(3)), chiral(wilson(5))))[1]
    problem = daemon.request("POST", "jobs", {"field": field | {"chiral": "auto"}}).expect(422).json
    assert "Several independent" in problem["detail"] and "such as [1," in problem["detail"]


def scan_results(daemon, field, values):
    scan = daemon.create("scans", {"job": {"field": field}, "vary": {"field.params.g": values}})
    daemon.wait(f"scans/{scan['id']}")
    rows = daemon.get(f"scans/{scan['id']}/results")["rows"]
    return [daemon.get(f"jobs/{row['job']}")["result"] for row in rows]


def test_a_scan_keeps_one_operator_where_a_point_has_more(daemon):
    """At g = 0 the simpler y00 anticommutes too, and gives -2."""
    field = formula(dirac(("00x", "g"), after="0"), {"g": 0}, chiral="auto")
    field["terms"].append({"times": "g*cos(kx)", "pauli": "00y"})
    results = scan_results(daemon, field, [0, 0.1, 0.2])
    assert [(result["chiral"], result["verdict"]["winding"]) for result in results] == [
        ("y0z", 0)
    ] * 3


def test_a_non_hermitian_scan_keeps_its_zero_at_the_hermitian_point(daemon):
    results = scan_results(daemon, formula(dirac(("y0", "i*g")), {"g": 0}), [0, 0.3, -0.3])
    assert [ruling(result) for result in results] == [("reliable", 0, None)] * 3
    results = scan_results(daemon, formula(dirac(("z0", "g")), {"g": 0}), [0, 0.3])
    assert [ruling(result) for result in results] == [HERMITIAN] * 2


@pytest.mark.parametrize("key", ["z0", "auto"])
def test_a_slightly_broken_symmetry_is_accepted_with_a_note(daemon, sources, key):
    for field in sources(chiral(wilson(1)) + 0.002 * COSINES[1] * np.diag([1, 0, 2, -1])):
        job = daemon.run({"field": field | {"chiral": key}})
        assert ruling(job["result"]) == ("reliable", 1, None)
        assert "broken by up to 0.004" in str(job["notes"])
        assert 0 < job["result"]["verdict"]["proof"]["gap"] < 1 - 0.004
        assert ruling(result_of(daemon, field)) == HERMITIAN


def test_a_breaking_above_the_gap_gives_no_integer(daemon, sources):
    h = chiral(triplet(sum(COSINES) - 2.1, 1e-3)) + 0.002 * np.diag([1, 0, 2, -1])
    for field in sources(h):
        assert ruling(result_of(daemon, field | {"chiral": "z0"})) == (
            "undecided",
            None,
            "symmetry",
        )
    wrong = formula(dirac(pairing=1e-6), {"m": 1.1}, chiral="x0")
    assert ruling(result_of(daemon, wrong)) == ("undecided", None, "symmetry")


@pytest.mark.parametrize("key", ["z0", "auto"])
def test_both_blocks_of_a_non_hermitian_model(daemon, sources, key):
    upper, lower = wilson(1), wilson(3)
    h = upper.map(lambda t: np.kron(RAISING, t)) + lower.map(lambda t: np.kron(RAISING.T, t))
    for field in sources(h):
        result = result_of(daemon, field | {"chiral": key})
        assert ruling(result) == ("reliable", 1, None) and result["other_block"]["winding"] == -2
        assert "the other has -2 (reliable)" in result["verdict"]["reason"]
        assert ruling(result_of(daemon, field)) == ("reliable", -1, None)


@pytest.mark.parametrize("key", [[1, 1, -1], "auto"])
def test_unequal_blocks_are_not_said_to_have_no_invariant(daemon, key):
    h = np.zeros((6, 6, 6, 3, 3), complex)
    h[..., :2, 2] = wilson_array((6, 6, 6), 1)[..., 0]
    field = {"upload": daemon.upload(h + h.conj().swapaxes(-1, -2))["id"], "chiral": key}
    problem = daemon.request("POST", "jobs", {"field": field}).expect(422).json
    assert "does not compute that one" in problem["detail"]


def test_a_large_array_is_settled_when_it_runs(daemon):
    h = sampled(chiral(wilson(1)) + 0.5 * np.eye(4), 42)
    field = {"upload": daemon.upload(h)["id"], "chiral": "auto", "energy": "auto"}
    result = result_of(daemon, field)
    assert ruling(result) == ("reliable", 1, None) and result["chiral"] == "z0"
