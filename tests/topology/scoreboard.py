#!/usr/bin/python3
"""Scores the verdict on fields with known winding numbers, and prints a table in Markdown."""
import argparse
import collections
import importlib.util
import json
import pathlib
import subprocess
import sys
import zlib

import numpy as np

sys.path.insert(0, str(pathlib.Path(__file__).parents[1] / "support"))

import families  # noqa: E402
import harness  # noqa: E402
import materials  # noqa: E402, F401
from hoppings import Model  # noqa: E402

COLUMNS = ["fields", "reliable", "likely", "undecided", "gapless"]
COLUMNS += ["wrong likely", "wrong reliable", "wrong gapless"]
FALSEHOODS = ["wrong reliable", "wrong gapless"]


class Examiner:
    """The `examine` program, which gives the verdict on one array after another."""

    def __enter__(self):
        program = harness.BUILD / "tests/topology/examine"
        self.process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        return self

    def __exit__(self, failure, *_):
        self.process.communicate()
        assert failure or self.process.returncode == 0

    def result(self, field, open_axes=(), prove=False):
        """`field` is an array of matrices, a job, or a Model, for which `prove` is as in a job."""
        if isinstance(field, Model):
            cells, matrices = field.arrays()
            effort = [False, "auto", True].index(prove) - 1
            header = f"model {field.dim} {matrices.shape[-1]} {len(cells)} {effort}\n"
            cells = np.pad(cells, [(0, 0), (0, 5 - field.dim)]).astype(np.intc)
            request = header.encode() + cells.tobytes() + matrices.tobytes()
        elif isinstance(field, dict):
            request = json.dumps(field).encode() + b"\n"
        else:
            sides = [-n if axis in open_axes else n for axis, n in enumerate(field.shape[:-2])]
            header = " ".join(map(str, [len(sides), field.shape[-1], *sides]))
            request = f"{header}\n".encode() + field.astype(complex).tobytes()
        self.process.stdin.write(request)
        self.process.stdin.flush()
        return json.loads(self.process.stdout.readline())

    def __call__(self, field, open_axes=(), prove=False):
        result = self.result(field, open_axes, prove)
        return result["verdict"] | {"seconds": result["seconds"]}


def share(name, count):
    """Families whose fields take a good part of a second get fewer."""
    slow = ["five axes", "flattened gapless formulas", "dressed sums", "large matrices"]
    return -(-count // 10) if name in slow else count


def draw(name, count, seed):
    """Each field has a generator of its own, so that any one can be made again."""
    for index in range(count):
        rng = np.random.default_rng([zlib.crc32(name.encode()), seed, index])
        yield (f"{name} {index}", *families.FAMILIES[name](rng))


def reference_fields(folder, seed, unitarised):
    spec = importlib.util.spec_from_file_location("known_fields", folder / "known_fields.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    for name, array, winding in module.cases(seed):
        yield name, families.unitarise(array) if unitarised else array, winding


def score(examine, cases, show=(), record=None):
    """Counts the outcomes, prints the cases whose outcome is in `show`, and records them all."""
    counts = collections.Counter()
    for name, array, winding, *open_axes in cases:
        verdict = examine(array, *open_axes)
        answer = "gapless" if verdict.get("cause") == "gapless" else verdict["status"]
        wrong = answer != "undecided" and verdict["winding"] != winding
        outcome = ("wrong " if wrong else "") + answer
        counts.update({"fields": 1, outcome: 1, "seconds": verdict["seconds"]})
        if record:
            kept = {key: value for key, value in verdict.items() if key != "seconds"}
            print(json.dumps({"field": name, "truth": str(winding)} | kept), file=record)
        if outcome in show:
            print(outcome, name, winding, json.dumps(verdict), file=sys.stderr)
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=50, help="fields per family")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--show", action="append", default=FALSEHOODS[:], choices=COLUMNS[1:])
    parser.add_argument(
        "--record", type=argparse.FileType("w"), help="a file for every verdict, to compare builds"
    )
    parser.add_argument("names", nargs="*", help="rows to score; by default all")
    options = parser.parse_args()
    rows = {
        name: draw(name, share(name, options.count), options.seed) for name in families.FAMILIES
    }
    if harness.REFERENCE.is_dir():
        rows["reference"] = reference_fields(harness.REFERENCE, options.seed, False)
        rows["reference unitarised"] = reference_fields(harness.REFERENCE, options.seed, True)
    print("| family |", " | ".join(COLUMNS), "| ms each |\n|", " --- |" * (len(COLUMNS) + 2))
    wrong = 0
    with Examiner() as examine:
        for name in options.names or rows:
            counts = score(examine, rows[name], options.show, options.record)
            cells = [name, *(counts[column] for column in COLUMNS)]
            cells.append(f"{1000 * counts['seconds'] / counts['fields']:.1f}")
            print("|", " | ".join(map(str, cells)), "|", flush=True)
            wrong += sum(counts[outcome] for outcome in FALSEHOODS)
    return wrong > 0


if __name__ == "__main__":
    sys.exit(main())
