"""Weak pairing, causes and proofs, through the daemon."""
import csv
import importlib.util
import io
import time

import pytest
from harness import SANITIZED, wilson_job


def superconductor(mu=-4, pairing=1e-6, **keys):
    terms = [{"times": "-2*(cos(kx) + cos(ky) + cos(kz)) - mu", "pauli": "z0"}]
    terms += [{"times": f"Delta*sin(k{axis})", "pauli": f"x{axis}"} for axis in "xyz"]
    params = {"mu": mu, "Delta": pairing}
    field = {"model": "formula", "L": "auto", "params": params, "terms": terms, "chiral": "y0"}
    return {"field": field, **keys}


def test_a_pairing_of_a_millionth(daemon):
    job = daemon.run(superconductor(-3.9))
    verdict = job["result"]["verdict"]
    assert (verdict["status"], verdict["winding"], verdict["cause"]) == ("reliable", 1, None)
    assert job["spec"]["prove"] == "auto" and verdict["proof"] is None
    assert job["result"]["gap"]["value"] == pytest.approx(1e-6 * (1 - 0.05**2) ** 0.5)


@pytest.mark.parametrize("keys, proved", [({}, False), ({"prove": True}, True)])
def test_rows_have_the_cause_the_gap_and_the_proof(daemon, keys, proved):
    job = superconductor(pairing=1, **keys)
    scan = daemon.create("scans", {"job": job, "vary": {"field.params.mu": [-7, -6, -4]}})
    daemon.wait(f"scans/{scan['id']}")
    rows = daemon.get(f"scans/{scan['id']}/results")["rows"]
    assert [(row["state"], row["winding"], row["cause"], row["proved"]) for row in rows] == [
        ("done", 0, None, proved),
        ("failed", None, "gapless", False),
        ("done", 1, None, proved),
    ]
    assert [row["gap"] for row in rows] == pytest.approx([1, 0, 1])
    assert daemon.get(f"jobs/{rows[0]['job']}")["spec"]["prove"] is proved
    text = daemon.request("GET", f"scans/{scan['id']}/results?format=csv").body.decode()
    header, _, gapless, last = csv.reader(io.StringIO(text))
    assert header[-6:] == ["winding", "status", "error", "cause", "gap", "proved"]
    assert gapless[-3] == "gapless" and last[-1] == str(proved).lower()


@pytest.mark.parametrize(
    "keys", [{"prove": "yes"}, {"prove": 1}, {"prove": True, "verdict": False}]
)
def test_a_bad_prove_is_refused(daemon, keys):
    assert (
        daemon.request("POST", "jobs", wilson_job(**keys)).expect(422).json["pointer"] == "/prove"
    )


def test_a_long_proof_lets_others_pass_and_can_be_cancelled(daemon):
    long = [daemon.create("jobs", wilson_job([6] * 5, 5, prove=True))["id"] for _ in range(3)]
    time.sleep(0.5)
    assert daemon.run(wilson_job())["result"]["verdict"]["proof"]
    for job in long:
        daemon.request("POST", f"jobs/{job}/cancel").expect(200)
        assert daemon.wait(f"jobs/{job}")["state"] == "cancelled"


@pytest.mark.skipif(SANITIZED, reason="the families cover the same code")
def test_the_reference_models(daemon, reference):
    spec = importlib.util.spec_from_file_location("hard_models", reference / "hard_models.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    jobs = {}
    for name, field, text, winding in module.cases(1):
        if not text or name.startswith("many_bands_4"):  # the larger ones take many seconds
            field |= {"upload": daemon.upload(text.encode())["id"]} if text else {}
            jobs[name] = daemon.create("jobs", {"field": field, "prove": False})["id"], winding
    for name, (job, winding) in jobs.items():
        verdict = daemon.wait(f"jobs/{job}")["result"]["verdict"]
        cause = "gapless" if winding is None else None
        assert (verdict["winding"], verdict["cause"]) == (winding, cause), name
