"""The OpenAPI document against the daemon, and what all routes have in common."""
import re
import subprocess

import jsonschema
import pytest
from contract import DOCUMENT, ENDLESS, METHODS, OPERATIONS, follow, validate_as
from harness import SOURCE, WINDINGD, wilson_array, wilson_job

PATHS = sorted({path for _, path in OPERATIONS})
TAGGED = [path for (_, path), operation in OPERATIONS.items() if "304" in operation["responses"]]


@pytest.fixture(scope="module", autouse=True)
def first_items(daemon):
    daemon.run(wilson_job(snapshots=[0]))
    daemon.scan(wilson_job(), {"field.m": [1, 3]})
    daemon.upload(wilson_array((4, 4, 4), 1))


def test_the_daemon_serves_the_document(daemon):
    assert daemon.get("openapi.json") == DOCUMENT
    version = subprocess.check_output([WINDINGD, "--version"], text=True).split()[1]
    assert DOCUMENT["info"]["version"] == daemon.get("status")["version"] == version


@pytest.mark.parametrize("change", [{"state": "lost"}, {"extra": 1}, {"created": "today"}])
def test_the_check_can_fail(daemon, change):
    with pytest.raises(jsonschema.ValidationError):
        validate_as("Job", {**daemon.get("jobs/1"), **change})


@pytest.mark.parametrize("path", PATHS)
def test_a_route_has_the_documented_methods_and_no_others(daemon, path):
    documented = {method for method, other in OPERATIONS if other == path}
    for method in {*METHODS, "OPTIONS", "TRACE"} - documented:
        allowed = daemon.request(method, path.replace("{id}", "1")).expect(405).headers["Allow"]
        assert set(allowed.split(", ")) - {"HEAD"} == documented


@pytest.mark.parametrize("method, path", [route for route in OPERATIONS if route[1] != "/health"])
def test_a_route_has_the_documented_parameters_and_no_others(daemon, method, path):
    parameters = map(follow, OPERATIONS[method, path].get("parameters", []))
    documented = {parameter["name"] for parameter in parameters if parameter["in"] == "query"}
    refusal = daemon.refuses(400, method, path.replace("{id}", "1") + "?unheard=1")
    taken = re.search(r"takes (.*)\.$", refusal["detail"])[1]
    assert set(taken.split(", ")) == (documented or {"none"})


@pytest.mark.parametrize("method, path", [route for route in OPERATIONS if "{id}" in route[1]])
def test_an_item_that_does_not_exist(daemon, method, path):
    for number in 0, 10**9, 2**64 + 1, -1, "one":
        daemon.refuses(
            404, method, path.replace("{id}", str(number)), {} if method == "PATCH" else None
        )


@pytest.mark.parametrize("path", TAGGED)
def test_what_has_not_changed_is_not_sent_again(daemon, path):
    daemon.until("status", lambda status: status["queue"]["busy_workers"] == 0)
    path = path.replace("{id}", "1")
    full = daemon.request("GET", path).expect(200)
    tag = full.headers["ETag"]
    for known in tag, f'"other", W/{tag}':
        daemon.request("GET", path, headers={"If-None-Match": known}).expect(304)
    assert daemon.request("GET", path, headers={"If-None-Match": '"other"'}).body == full.body
    head = daemon.request("HEAD", path).expect(200)
    assert (head.body, head.headers["ETag"]) == (b"", tag)


@pytest.mark.parametrize("part", ["", "/results", "/series"])
def test_a_change_gives_a_new_tag(daemon, part):
    path = f"scans/{daemon.create('scans', {'job': ENDLESS, 'vary': {'field.m': [1]}})['id']}"
    known = {"If-None-Match": daemon.request("GET", path + part).headers["ETag"]}
    job = daemon.get(f"{path}/results")["rows"][0]["job"]
    points = daemon.get(f"jobs/{job}")["points"]
    daemon.until(f"jobs/{job}", lambda job: job["points"] > points)
    daemon.request("POST", f"{path}/cancel")
    daemon.request("GET", path + part, headers=known).expect(200)


def test_the_documents_examples_are_accepted(daemon):
    schemas = DOCUMENT["components"]["schemas"]
    daemon.request("POST", "jobs?dry_run=true", schemas["JobSpec"]["examples"][0]).expect(200)
    daemon.request("POST", "scans?dry_run=true", schemas["ScanSpec"]["examples"][0]).expect(200)
    daemon.request("PATCH", "jobs/1", schemas["Labels"]["examples"][0]).expect(200)


@pytest.mark.parametrize(
    "name, field",
    [
        ("WilsonField", {"model": "wilson"}),
        ("RandomField", {"model": "random"}),
        ("FormulaField", {"model": "formula"}),
        ("UploadedField", {"upload": 1}),
    ],
)
def test_every_key_of_a_field_is_documented(daemon, name, field):
    refusal = daemon.refuses(422, "POST", "jobs", {"field": {**field, "qqqqqq": 1}})
    assert set(DOCUMENT["components"]["schemas"][name]["properties"]) == keys_named(refusal)


def keys_named(refusal):
    return set(re.findall(r"\w+", refusal["detail"].rpartition(" are ")[2])) - {"and"}


def test_the_documented_defaults_are_the_real_ones(daemon):
    schemas = DOCUMENT["components"]["schemas"]
    spec = daemon.run({"field": {"model": "random", "L": 4}, "flow": {}})["spec"]
    for name, filled in ("JobSpec", spec), ("RandomField", spec["field"]), ("Flow", spec["flow"]):
        for key, schema in schemas[name]["properties"].items():
            if "default" in follow(schema) and key != "boundary":
                assert filled[key] == follow(schema)["default"]


def test_every_kind_of_result_fits_the_document(daemon):
    """The daemon fixture does the checking."""
    fields = [{**model["field"], "L": "auto"} for model in daemon.get("models")["models"][-2:]]
    fields += [{**wilson_job(6)["field"], "boundary": ["periodic", "periodic", "open"]}]
    fields += [{"model": "random", "L": [4] * 5, "N": 3, "group": "U", "energy": [0, 0.1]}]
    terms = [{"times": "2 + cos(kx)", "pauli": "x"}, {"times": "i*sin(kx)", "pauli": "y"}]
    fields += [{"model": "formula", "L": [8], "terms": terms, "chiral": "z", "energy": "auto"}]
    flow = {"eta": "auto", "t_end": 0.01}
    results = [daemon.run({"field": field, "flow": flow})["result"] for field in fields]
    assert set().union(*results) == set(DOCUMENT["components"]["schemas"]["Result"]["properties"])


def scrape(daemon):
    """The samples by name and labels. Each must follow the declaration of its metric."""
    samples, lines = {}, daemon.request("GET", "/metrics").expect(200).body.decode()
    family = r"# HELP (winding_\w+) .+\n# TYPE \1 (gauge|counter)\n((?:\1(?:\{.+\})? \S+\n)+)"
    assert re.fullmatch(f"(?:{family})+", lines)
    for name, kind, values in re.findall(family, lines):
        assert name.endswith("_total") == (kind == "counter")
        samples.update((key, float(value)) for key, value in map(str.split, values.splitlines()))
    return samples


def test_metrics_follow_the_work(daemon):
    before = scrape(daemon)
    daemon.scan(wilson_job(8), {"field.m": [1, 2, 3]})
    daemon.refuses(404, "GET", "nothing")
    path = f"scans/{daemon.create('scans', {'job': ENDLESS, 'vary': {'field.m': [1, 3, 5]}})['id']}"
    daemon.until(path, lambda scan: scan["counts"]["running"] == 2)
    after = scrape(daemon)
    daemon.request("DELETE", path)
    for key, growth in {
        'winding_jobs_finished_total{state="done"}': 2,
        'winding_jobs_finished_total{state="failed"}': 1,
        'winding_http_requests_total{code="4xx"}': 1,
        'winding_http_requests_total{code="5xx"}': 0,
        'winding_jobs{state="running"}': 2,
        'winding_jobs{state="queued"}': 1,
    }.items():
        assert after[key] - before[key] == growth, key
    assert after["winding_workers_busy"] == after["winding_workers"] == 2
    assert 0 < after["winding_memory_used_bytes"] < after["winding_memory_budget_bytes"]


def test_the_operators_page_lists_every_metric(daemon):
    listed = re.findall(r"`(winding_\w+)", (SOURCE / "docs/operating.md").read_text())
    assert set(listed) == {key.partition("{")[0] for key in scrape(daemon)}
