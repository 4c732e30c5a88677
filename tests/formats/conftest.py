import io

import harness
import numpy as np
import pytest


class Files:
    """Gives files to the daemon, and fetches the fields that it makes of them."""

    def __init__(self, daemon):
        self.daemon = daemon

    def read(self, content, **keys):
        """The job, with its unitarised field as "field" and its notes as one text."""
        field = {"upload": self.daemon.upload(content)["id"], **keys}
        return self.run(field)

    def run(self, field):
        job = self.daemon.run({"field": field, "snapshots": [0], "verdict": False})
        snapshot = self.daemon.request("GET", f"jobs/{job['id']}/field?t=0").expect(200).body
        return job | {"field": np.load(io.BytesIO(snapshot)), "notes": " ".join(job["notes"])}

    def expect(self, content, g, tolerance=1e-12, **keys):
        """Checks every entry at every site, and returns the notes."""
        job = self.read(content, **keys)
        assert job["field"].shape == g.shape, job["notes"]
        assert np.abs(job["field"] - g).max() < tolerance, job["notes"]
        return job["notes"]

    def verdict(self, content, **keys):
        """Checks that each assumption's key gives its integer, and removes it."""
        field = {"upload": self.daemon.upload(content)["id"], **keys}
        verdict = self.daemon.run({"field": field})["result"]["verdict"]
        for assumed in verdict["assumes"]:
            other = self.daemon.run({"field": field | assumed["otherwise"]})["result"]["verdict"]
            assert other["winding"] == assumed["winding"] != verdict["winding"]
            left = [entry["otherwise"].keys() for entry in other["assumes"]]
            assert assumed["otherwise"].keys() not in left
        return verdict["winding"], [(a["otherwise"], a["winding"]) for a in verdict["assumes"]]

    def refusal(self, content):
        body = content if isinstance(content, bytes) else harness.npy_bytes(content)
        reply = self.daemon.request("POST", "uploads", body)
        assert reply.status in (400, 422), reply.body
        return reply.json["detail"]

    def job_refusal(self, content, **keys):
        """The pointer and the message, for a file that is accepted as an upload."""
        job = {"field": {"upload": self.daemon.upload(content)["id"], **keys}}
        problem = self.daemon.request("POST", "jobs", job).expect(422).json
        return problem["pointer"], problem["detail"]


@pytest.fixture(scope="module")
def files(daemon):
    return Files(daemon)


@pytest.fixture(scope="module")
def libraries(daemon):
    if not {"npz", "hdf5", "mat"} <= set(daemon.get("status")["formats"]):
        pytest.skip("this build lacks libzip, libhdf5 or libmatio")
