"""Messages and notes that must name the true cause."""
import numpy as np
import pytest
from harness import wilson_array, wilson_job


def wilson_formula(k=("kx", "ky", "kz"), factor="1", **keys):
    mass = "-2 + " + " + ".join(f"cos({a})" for a in k)
    terms = [("0", mass), *[(pauli, f"i*sin({a})") for pauli, a in zip("xyz", k)]]
    terms = [{"times": f"({factor})*({times})", "pauli": pauli} for pauli, times in terms]
    return {"field": {"model": "formula", "L": 8, "terms": terms, **keys}}


def ended(daemon, job):
    return daemon.wait(f"jobs/{daemon.create('jobs', job)['id']}")


def test_a_pole_is_no_closed_gap(daemon):
    spiked = wilson_array((6, 6, 6), 1)
    spiked[0, 2, 3, 0, 0] = 1.6e16
    job = wilson_formula(factor="1 + tan(kx/2)^2")
    for job in job, {"field": {"upload": daemon.upload(spiked)["id"]}}:
        job = ended(daemon, job)
        verdict = job["result"]["verdict"]
        assert (job["state"], verdict["cause"]) == ("failed", "pole")
        for text in job["error"], verdict["reason"]:
            assert "pole" in text and "k = (-3.142," in text and "gap" not in text
    mended = daemon.run(wilson_formula(factor="(1 + tan(kx/2)^2)/(1 + abs2(tan(kx/2)))"))
    assert mended["result"]["verdict"]["winding"] == 1


def test_a_tall_peak_makes_no_small_gap_a_zero(daemon):
    job = wilson_formula(factor="1e-4 + 1e8*exp(-50*(3 - cos(kx) - cos(ky) - cos(kz)))")
    assert ended(daemon, job)["result"]["verdict"]["cause"] != "gapless"


def test_not_periodic_names_the_term(daemon):
    job = wilson_formula()
    job["field"]["terms"][2]["times"] = "i*sin(ky/2)"
    detail = daemon.request("POST", "jobs", job).expect(422).json["detail"]
    assert 'not periodic in ky (axis 1): term 3, "i*sin(ky/2)"' in detail
    field = {"model": "formula", "L": [8], "matrix": [[1, "cos(k)"], ["exp(i*k/3)", 2]]}
    detail = daemon.request("POST", "jobs", {"field": field}).expect(422).json["detail"]
    assert 'row 2 and column 1, "exp(i*k/3)"' in detail


@pytest.mark.parametrize("factor", ["1", "2 + abs(sin({}))"])
@pytest.mark.parametrize(
    "k, copies",
    [
        (("kx", "ky", "kz"), 1),
        (("3*kx", "ky", "2*kz"), 6),
        (("ky + kz", "kx + kz", "kx + ky"), 2),
    ],
)
def test_a_shorter_period_gets_a_note(daemon, k, copies, factor):
    job = daemon.run(wilson_formula(k, factor.format(k[0]), L=13))
    notes = [note for note in job["notes"] if "period is shorter" in note]
    assert job["result"]["verdict"]["winding"] == copies
    assert [f"holds {copies} copies" in note for note in notes] == [True] * (copies > 1)


def test_a_shortened_step_is_noted(daemon):
    def notes(**flow):
        job = daemon.run(wilson_job(flow={"eta": 1, "t_end": 0.2, "step": 0.01, **flow}))
        return job["notes"], job["stats"]["steps"]

    (note,), steps = notes()
    assert "step of 0.01 was shortened to 0.002" in note and steps == 100
    assert "shortened to 0.0075" in notes(measure_every=0.015)[0][0]
    assert notes(measure_every=0.02) == ([], 20)


def test_a_flattened_hamiltonian_is_reliable_only_through_a_short_series(daemon):
    def verdict_on(q):
        h = np.block([[0 * q, q], [q.conj().swapaxes(-1, -2), 0 * q]])
        field = {"upload": daemon.upload(h)["id"], "chiral": "z0"}
        return daemon.run({"field": field})["result"]["verdict"]

    q = wilson_array((12, 12, 12), 1)
    flat = q / np.abs(np.linalg.det(q))[..., None, None] ** 0.5
    explained = verdict_on(flat)
    assert (explained["status"], explained["winding"]) == ("reliable", 1)
    phase = np.exp(0.5j * np.abs(np.sin(np.arange(12) * np.pi / 6)))[:, None, None]
    other = verdict_on(flat * phase)
    assert (other["status"], other["cause"]) == ("likely", "flattened")
    assert "submit H itself" in other["reason"]
