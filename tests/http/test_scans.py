"""Scans: their points, results and means."""
import json

import numpy as np
import pytest
from contract import ENDLESS, table
from harness import Daemon, wilson_job

NOISY = {
    "field": {"model": "wilson", "L": 6, "noise": 0.5},
    "flow": {"t_end": 0.2, "measure_every": 0.1},
    "verdict": False,
}
VARY = {"field.m": [1, 3], "flow.eta": [0, 1], "field.seed": {"from": 1, "to": 3}}


def finished(daemon, job, vary):
    scan = daemon.create("scans?wait=60", {"job": job, "vary": vary})
    assert scan["state"] == "done" and scan["finished"] and scan["progress"] == 1
    return f"scans/{scan['id']}"


@pytest.fixture(scope="module")
def ensemble(daemon):
    return finished(daemon, NOISY, VARY)


def test_each_row_is_its_job(daemon, ensemble):
    rows = daemon.get(f"{ensemble}/results")["rows"]
    points = [[m, eta, seed] for m in (1, 3) for eta in (0, 1) for seed in (1, 2, 3)]
    assert [row["params"] for row in rows] == [dict(zip(VARY, point)) for point in points]
    job = daemon.get(f"jobs/{rows[7]['job']}")
    assert f"scans/{job['scan']}" == ensemble and job["params"] == rows[7]["params"]
    alone = daemon.run(job["spec"])["result"]
    assert [rows[7][key] for key in "tWS"] == [alone[key] for key in "tWS"]
    scan = daemon.get(ensemble)
    assert scan["size"] == scan["counts"]["done"] == 12
    assert scan["spec"] == {"job": NOISY, "vary": VARY}


def test_results_as_csv(daemon):
    path = finished(daemon, wilson_job(), {"field.m": [2, 3], "field.L": [[10, 10, 12]]})
    rows = daemon.get(f"{path}/results")["rows"]
    failed, done = table(daemon, f"{path}/results?format=csv")
    released = "job field.m field.L state t W S winding status error".split()
    assert list(done) == [*released, "cause", "gap", "proved"]
    assert (float(done["W"]), done["winding"], done["status"]) == (rows[1]["W"], "-2", "reliable")
    assert json.loads(done["field.L"]) == [10, 10, 12] and done["error"] == ""
    assert (failed["state"], failed["W"], failed["error"]) == ("failed", "", rows[0]["error"])


def test_range_values_are_exact_decimals(daemon):
    vary = {"field.m": {"from": 0.1, "to": 0.7, "step": 0.2}}
    path = finished(daemon, wilson_job([4], verdict=False), vary)
    rows = table(daemon, f"{path}/results?format=csv")
    assert [row["field.m"] for row in rows] == ["0.1", "0.3", "0.5", "0.7"]


@pytest.mark.parametrize("over", ["field.seed", "field.m", "flow.eta,field.seed", ",".join(VARY)])
def test_means_and_standard_errors(daemon, ensemble, over):
    members = {}
    for row in daemon.get(f"{ensemble}/results")["rows"]:
        kept = {key: value for key, value in row["params"].items() if key not in over}
        members.setdefault(json.dumps(kept), []).append(daemon.get(f"jobs/{row['job']}/series"))
    reply = daemon.get(f"{ensemble}/series?over={over}")
    assert [json.dumps(group["params"]) for group in reply["groups"]] == list(members)
    assert reply["total"] == len(members)
    for group, series in zip(reply["groups"], members.values()):
        assert group["n"] == len(series) and group["t"] == [0, 0.1, 0.2]
        for key in "WS":
            values = np.array([one[key] for one in series])
            error = values.std(0, ddof=1) / len(series) ** 0.5
            assert group[key] == pytest.approx(values.mean(0), rel=1e-12)
            assert group[key + "_err"] == pytest.approx(error, rel=1e-9, abs=1e-14)
    rows = table(daemon, f"{ensemble}/series?over={over}&format=csv")
    for key in "t", "W", "W_err", "S", "S_err":
        assert [float(row[key]) for row in rows] == sum((g[key] for g in reply["groups"]), [])


def test_series_job_by_job(daemon, ensemble):
    groups = daemon.get(f"{ensemble}/series")["groups"]
    assert len(groups) == 12
    assert groups[4]["S"] == daemon.get(f"jobs/{groups[4]['job']}/series")["S"]
    page = daemon.get(f"{ensemble}/series?limit=5&offset=10")
    assert page == {"groups": groups[10:], "total": 12}
    chosen = daemon.get(f"{ensemble}/series?jobs={groups[1]['job']},{groups[9]['job']}&columns=W")
    assert [group["W"] for group in chosen["groups"]] == [groups[1]["W"], groups[9]["W"]]
    assert "S" not in chosen["groups"][0]


def test_only_a_varied_key_can_be_averaged_over(daemon, ensemble):
    assert "field.seed" in daemon.refuses(422, "GET", f"{ensemble}/series?over=seed")["detail"]


def test_failed_jobs_stay_out_of_the_mean(daemon):
    path = finished(daemon, wilson_job(), {"field.m": [1, 2, 3]})
    first, _, last = daemon.get(f"{path}/results")["rows"]
    (group,) = daemon.get(f"{path}/series?over=field.m")["groups"]
    assert group["n"] == 2 and group["W"] == pytest.approx([(first["W"] + last["W"]) / 2])


def test_series_at_different_times_are_not_mixed(daemon):
    path = finished(daemon, {**NOISY, "field": wilson_job(6)["field"]}, {"flow.t_end": [0.15, 0.2]})
    assert daemon.get(f"{path}/series?over=flow.t_end")["groups"][0]["t"] == [0, 0.1]


def test_one_bad_point_refuses_the_whole_scan(daemon):
    before = daemon.get("jobs?limit=1"), daemon.get("scans?limit=1")
    vary = {"flow.eta": [-20, -40], "field.seed": {"from": 1, "to": 1500}}
    scan = {"job": wilson_job(flow={"step": 0.01}), "vary": vary}
    refusal = daemon.refuses(422, "POST", "scans", scan)
    assert "-40" in refusal["detail"] and refusal["pointer"] == "/job/flow/step"
    scan["vary"] = {"field.seed": {"from": 0, "to": 1000000}}
    assert "1000000" in daemon.refuses(422, "POST", "scans", scan)["detail"]
    assert (daemon.get("jobs?limit=1"), daemon.get("scans?limit=1")) == before


def test_a_dry_run_adds_up_the_cost(daemon):
    one = daemon.request("POST", "jobs?dry_run=true", ENDLESS).expect(200).json
    scan = {"job": ENDLESS, "vary": {"field.m": [1, 3, 5]}}
    three = daemon.request("POST", "scans?dry_run=true", scan).expect(200).json
    assert three == {**one, "jobs": 3, "seconds": pytest.approx(3 * one["seconds"], rel=0.01)}


def test_cancel_retry_and_delete(daemon):
    """Of the six jobs, three fail on a singular field, one ends at once and two never do."""
    vary = {"field.m": [2, 1], "flow.t_end": [0, 99999, 100000]}
    path = f"scans/{daemon.create('scans', {'job': ENDLESS, 'vary': vary})['id']}"
    counts = {"queued": 0, "running": 2, "done": 1, "failed": 3, "cancelled": 0}
    scan = daemon.until(path, lambda scan: scan["counts"] == counts)
    assert scan["state"] == "running" and scan["seconds_left"] > 1
    first = daemon.get(f"{path}/results")
    jobs = [row["job"] for row in first["rows"]]
    kept = daemon.get(f"jobs/{jobs[3]}")
    assert daemon.get(f"{path}/series?over=field.m")["total"] == 3

    scan = daemon.request("POST", f"{path}/cancel").expect(200).json
    assert scan["state"] == "done" and scan["counts"]["cancelled"] == 2
    changed = daemon.get(f"{path}/results?since={first['revision']}")
    assert [(row["job"], row["state"]) for row in changed["rows"]] == [
        (job, "cancelled") for job in jobs[4:]
    ]
    assert daemon.get(f"{path}/results?since={changed['revision']}")["rows"] == []

    scan = daemon.request("POST", f"{path}/retry").expect(200).json
    assert scan["state"] != "done" and scan["counts"]["cancelled"] == 0 and not scan["finished"]
    assert daemon.get(f"jobs/{jobs[3]}") == kept

    daemon.refuses(409, "DELETE", f"jobs/{jobs[3]}")
    daemon.request("DELETE", path).expect(204)
    for gone in path, f"{path}/results", f"{path}/series", f"jobs/{jobs[3]}":
        daemon.refuses(404, "GET", gone)
    assert not set(jobs) & {job["id"] for job in daemon.get("jobs")["jobs"]}
    daemon.until("status", lambda status: status["queue"]["busy_workers"] == 0)


def test_a_scan_with_nothing_to_cancel_or_retry(daemon, ensemble):
    before = daemon.get(ensemble)
    for action in "cancel", "retry":
        assert daemon.request("POST", f"{ensemble}/{action}").expect(200).json == before


def test_long_replies_arrive_whole(daemon):
    """These are sent in pieces, and more rows share a revision than fit into one."""
    vary = {"field.seed": {"from": 1, "to": 4100}}
    path = f"scans/{daemon.create('scans', {'job': ENDLESS, 'vary': vary})['id']}"
    daemon.request("POST", f"{path}/cancel").expect(200)
    seeds = list(range(1, 4101))
    for part, key in ("results", "rows"), ("results?since=0", "rows"), ("series", "groups"):
        reply = Daemon.request(daemon, "GET", f"{path}/{part}")  # too long for the slow check
        assert reply.headers["Transfer-Encoding"] == "chunked"
        assert sorted(row["params"]["field.seed"] for row in reply.json[key]) == seeds
    assert [int(row["field.seed"]) for row in table(daemon, f"{path}/results?format=csv")] == seeds
