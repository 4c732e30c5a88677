"""The verdict on real materials, on one core: against release 1.0.0, and as models grow."""
import itertools
import json
import os
import pathlib
import subprocess
import sys
import tempfile

import numpy as np
from harness import BUILD, SOURCE, WINDING, wilson_job
from timing import row

sys.path.insert(0, str(SOURCE / "tests/topology"))

from families import gaussian, unitarise  # noqa: E402
from hoppings import COSINES, Model, direct_sum  # noqa: E402
from materials import triplet  # noqa: E402

RELEASE = "5088455"
# A child's peak memory starts at its parent's, so the parent must be small.
MEASURE = """import os, sys
usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)[2]
print("", usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=sys.stderr)"""
folder = tempfile.TemporaryDirectory()


def released_program():
    """Release 1.0.0, built from git. None in a copy that has no history."""
    place = BUILD / "release-1.0.0"
    if not (place / "winding").exists():
        archive = subprocess.run(["git", "-C", SOURCE, "archive", RELEASE], capture_output=True)
        if archive.returncode:
            return None
        place.mkdir(exist_ok=True)
        subprocess.run(["tar", "-xC", place], input=archive.stdout, check=True)
        steps = "autoreconf -i && ./configure --disable-server && make -j2"
        clean = {key: value for key, value in os.environ.items() if "MAKE" not in key}
        subprocess.run(steps, shell=True, cwd=place, env=clean, check=True, capture_output=True)
    return place / "winding"


def run(spec, program=WINDING):
    """The JSON, the processor time and the peak memory in MB of `winding run`."""
    path = pathlib.Path(folder.name, "spec.json")
    path.write_text(json.dumps(spec))
    command = [program, "run", path, "--json", "--threads", "1"]
    done = subprocess.run([sys.executable, "-Sc", MEASURE, *command], capture_output=True)
    seconds, kilobytes = map(float, done.stderr.split()[-2:])
    return json.loads(done.stdout), seconds, kilobytes / 1024


def doped_insulator(rng, pairing):
    """Fu and Berg's 8 x 8 Hamiltonian (arXiv:0912.3294), at a random point of its phase diagram."""
    k = [f"(k{axis} + {rng.uniform(-3, 3)})" for axis in "xyz"]
    mass = f"{rng.uniform(1, 3.5)}" + "".join(f" - {rng.uniform(0.4, 1)}*cos{a}" for a in k)
    terms = {"zx0": mass, "zzy": f"sin{k[0]}", "zzx": f"-sin{k[1]}", "zy0": f"sin{k[2]}"}
    terms |= {"z00": -rng.uniform(0.3, 2), "xyz": pairing}
    terms = [{"times": times, "pauli": pauli} for pauli, times in terms.items()]
    return {"model": "formula", "L": "auto", "terms": terms, "chiral": "y00"}


def scan_seconds(pairing, program=WINDING, turns=3):
    """Per point, and the rows' verdicts."""
    rng = np.random.default_rng(1)
    scan = {"job": {}, "vary": {"field": [doped_insulator(rng, pairing) for _ in range(50)]}}
    runs = [run(scan, program) for _ in range(turns)]
    verdicts = [(point["status"], point["winding"]) for point in runs[0][0]["rows"]]
    return min(seconds for _, seconds, _ in runs) / len(verdicts), verdicts


def against_the_release():
    program = released_program()
    then, old_verdicts = scan_seconds(0.3, program, turns=2) if program else (None, None)
    now, verdicts = scan_seconds(0.3, turns=10)
    weak, weak_verdicts = scan_seconds(1e-3)
    assert all(status == "reliable" for status, _ in verdicts + weak_verdicts)
    row("Doped insulator, pairing 0.3: a point of a scan", 1000 * now, "ms")
    row("At a pairing of 1e-3", 1000 * weak, "ms")
    if not program:
        print("There is no git history here, so release 1.0.0 cannot be timed.")
        return
    assert all(old == new for old, new in zip(old_verdicts, verdicts) if old[0] == "reliable")
    row("Against release 1.0.0", then / now, "times", at_least=20, note=f"{then:.3f} s then")
    row("At 1e-3, over release 1.0.0 at 0.3", weak / then, "", at_most=0.5)


def wannier_model(orbitals, reach):
    """One band with a pairing of 1e-3 among idle ones, and random hoppings to all in reach."""
    rng, n = np.random.default_rng(1), orbitals // 2
    idle = [0.3 * sum(COSINES) + rng.choice([-1, 1]) * rng.uniform(2, 5) for _ in range(n - 2)]
    cells = itertools.product(range(-reach, reach + 1), repeat=3)
    tails = {r: gaussian(rng, n, n) * 2e-5 / n**0.5 * 0.2 ** np.abs(r).sum() for r in cells}
    left, right = unitarise(gaussian(rng, 2, n, n))
    q = left * (direct_sum(triplet(sum(COSINES) - 2.15, 1e-3), *idle) + Model(tails)) * right
    upper = q.map(lambda term: np.kron([[0, 1], [0, 0]], term))
    path = pathlib.Path(folder.name, "model_hr.dat")
    path.write_text((upper + upper.adjoint()).hr_file())
    return {"upload": str(path), "L": "auto", "chiral": [1] * n + [-1] * n}


def growth():
    for orbitals, reach in itertools.product((4, 8, 16, 30), (1, 2, 4)):
        job, seconds, memory = run({"field": wannier_model(orbitals, reach), "prove": False})
        verdict = job["result"]["verdict"]
        assert (verdict["status"], verdict["winding"]) == ("reliable", 1)
        note = f"{memory:.0f} MB, {verdict['evidence']['roots']['eigenproblems']} eigenproblems"
        row(f"{orbitals} orbitals, reach {reach}", seconds, "s", note=note)


def proofs():
    cases = [(8, 1, 1), (9, 1e-8, 1), ([6] * 5, 1, 1), ([6] * 5, 3, -4), ([6] * 5, 5, 6)]
    for sides, m, winding in cases:
        job, seconds, _ = run(wilson_job(sides, m, prove=True))
        assert round(job["result"]["verdict"]["proof"]["W"]) == winding
        what = f"Proving W{len(job['result']['L'])} = {winding} for the Wilson map at m = {m:g}"
        row(what, seconds, "s", at_most=120)


against_the_release()
growth()
proofs()
