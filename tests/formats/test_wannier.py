"""wannier90's _hr.dat, _tb.dat and _wsvec.dat."""
import gzip
import itertools

import numpy as np
import pytest
from harness import PAULI
from writers import (
    cell_text,
    columns,
    hopping_rows,
    hr_text,
    savetxt,
    ssh_hoppings,
    tb_text,
    unitary_field,
    wsvec_text,
)

SIDES = [6, 5, 7]
TERMS = {"x0": "cos(kx) + cos(ky) + cos(kz) - 2", "yx": "sin(kx)", "yy": "sin(ky)", "yz": "sin(kz)"}
FORMULA = {"model": "formula", "terms": [{"times": t, "pauli": p} for p, t in TERMS.items()]}


def chiral_model():
    """The hoppings of FORMULA, on the 27 nearest cells."""
    mass = np.kron(PAULI[0], np.eye(2))
    model = {cell: 0 * mass for cell in itertools.product((-1, 0, 1), repeat=3)}
    model[0, 0, 0] = -2 * mass
    for axis, sign in itertools.product(range(3), (-1, 1)):
        cell = tuple(sign * (axis == k) for k in range(3))
        model[cell] = (mass - sign * 1j * np.kron(PAULI[1], PAULI[axis])) / 2
    return model


MODEL = chiral_model()
WEIGHTS = [1 + abs(x) + 2 * abs(y) + 4 * abs(z) for x, y, z in MODEL]
HR, TB = hr_text(MODEL, WEIGHTS), tb_text(MODEL, WEIGHTS)


def shuffled(rows):
    return list(np.random.default_rng(1).permutation(rows))


def padded(count):
    """The model with zero hoppings added, up to `count` lattice vectors."""
    model = MODEL | {(5 + k, 0, 0): 0 * MODEL[0, 0, 0] for k in range(count - len(MODEL))}
    return model, WEIGHTS + [1] * (count - len(MODEL))


def inserted(text, number, line):
    lines = text.split("\n")
    return "\n".join([*lines[:number], line, *lines[number:]])


ROTATED = dict([*MODEL.items()][10:] + [*MODEL.items()][:10]), WEIGHTS[10:] + WEIGHTS[:10]
FORMS = {
    "hr": HR,
    "tb": TB,
    "tb without positions": TB[: TB.rindex("\n\n", 0, TB.index("0.1E+00"))],
    "no title": HR.split("\n", 1)[1],
    "title with a number": "4 band model" + HR[HR.index("\n") :],
    "comments": HR.replace("\n", " ! remark\n! 1 2 3\n"),
    "words after the counts": HR.replace(" 27\n", " 27 nrpts\n", 1),
    "blank lines": HR.replace("\n", "\r\n\r\n"),
    "30 weights": hr_text(*padded(30)),
    "30 weights and a blank line": inserted(hr_text(*padded(30)), 5, ""),
    "a last line of 7 weights": hr_text(*padded(37)),
    "a last line of 3 weights in tb": tb_text(*padded(33)),
    "a last line of 4 weights in tb": tb_text(*padded(34)),
    "surplus weights": hr_text(MODEL, WEIGHTS + [1] * 10),
    "surplus weights in tb": tb_text(MODEL, WEIGHTS + [1] * 6),
    "too low a count": HR.replace(" 27\n", " 20\n", 1),
    "vectors in another order": hr_text(*ROTATED),
    "orbitals outermost": hr_text(*ROTATED, lambda rows: sorted(rows, key=lambda row: row[15:25])),
    "shuffled rows": hr_text(MODEL, WEIGHTS, shuffled),
}


@pytest.fixture(scope="module")
def expected(files):
    return files.run(FORMULA | {"L": SIDES, "chiral": "z0"})


@pytest.mark.parametrize("form", FORMS)
def test_a_chiral_model_agrees_with_its_formula(files, expected, form):
    job = files.read(FORMS[form].encode(), L=SIDES, chiral="z0")
    assert np.abs(job["field"] - expected["field"]).max() < 1e-12
    assert job["result"]["W"] == pytest.approx(expected["result"]["W"], abs=1e-12)
    assert abs(job["result"]["W"]) > 0.5


def test_a_chain(files):
    q = 1 + 1.5 * np.exp(1j * np.linspace(-np.pi, np.pi, 16, endpoint=False))[:, None, None]
    content = hr_text(ssh_hoppings(), [2, 1, 3]).encode("utf-16")
    files.expect(content, q / abs(q), L=[16], chiral="z")


def test_integer_hoppings(files):
    q = 1 + 2j * np.exp(1j * np.linspace(-np.pi, np.pi, 8, endpoint=False))[:, None, None]
    files.expect(b"chain\n1\n2\n1 2\n0 0 0 1 1 1 0\n1 0 0 1 1 0 4\n", q / abs(q), L=[8])


def sample(hoppings, energy):
    """The polar factor of H - energy, from rows of R, m, n and the value."""
    axes = [np.linspace(-np.pi, np.pi, side, endpoint=False) for side in SIDES]
    k = np.stack(np.meshgrid(*axes, indexing="ij"), -1)
    n = max(row[1] for row in hoppings) + 1
    h = np.zeros((*SIDES, n, n), complex) - energy * np.eye(n)
    for cell, i, j, value in hoppings:
        h[..., i, j] += value * np.exp(1j * k @ cell)
    left, _, right = np.linalg.svd(h)
    return left @ right


def spread(hoppings, shifts):
    return [
        (np.add(cell, move), i, j, value / len(shifts(cell, i, j)))
        for cell, i, j, value in hoppings
        for move in shifts(cell, i, j)
    ]


def test_shifts_are_applied(files):
    def shifts(cell, i, j):
        return [(0, 0, 0), (2, 0, 0), (0, -1, 3)][i % 2 : 2 + (j > cell[0])]

    hoppings = [(cell, i, j, h[i, j]) for cell, h in MODEL.items() for i, j in np.ndindex(4, 4)]
    text = wsvec_text(MODEL, shifts)
    keys = {"L": SIDES, "energy": [0, 1]}
    upload = files.daemon.upload(text.encode())
    assert upload["kind"] == "wsvec"
    files.expect(HR.encode(), sample(spread(hoppings, shifts), 1j), wsvec=upload["id"], **keys)
    upload = files.daemon.upload(text.replace("\n", "  write_ndegen_applied=.true.\n", 1).encode())
    notes = files.expect(HR.encode(), sample(hoppings, 1j), wsvec=upload["id"], **keys)
    assert "already has its shifts" in notes


WSVEC = wsvec_text(MODEL)
WRONG_SHIFTS = {
    "lacks R = (1, 1, 1), orbitals 4 and 4": WSVEC.rsplit("\n", 4)[0],
    "repeats R = (-1, -1, -1), orbitals 1 and 1": WSVEC + WSVEC.split("\n", 1)[1],
    "that the model lacks": wsvec_text(padded(28)[0]),
    'should hold "R1 R2 R3 m n"': HR,
}


@pytest.mark.parametrize("reason", WRONG_SHIFTS)
def test_shifts_of_another_model(files, reason):
    wsvec = files.daemon.upload(WRONG_SHIFTS[reason].encode())["id"]
    pointer, message = files.job_refusal(HR.encode(), L=4, wsvec=wsvec)
    assert pointer == "/field/wsvec" and reason in message


def without_last(text, lines):
    return text.rsplit("\n", lines + 1)[0]


ROW = "    0    0    0    1    3   -2.000000"
ONE_WAY = {cell: np.ones((2, 2)) for cell in [(1, 0, 0), (2, 0, 0), (3, 0, 0), (4, 0, 0)]}
REFUSED = {
    "none for R = (1, 1, 1), orbitals 4 and 4": without_last(HR, 1),
    "26 of the 27 lattice vectors": without_last(HR, 16),
    "has 6 numbers, not the 7": HR[:-14],
    "431 of the 432 rows of the position": without_last(TB, 1),
    "ends before the first hopping": "title\n1\n1\n1\n",
    "cannot fit its": HR.replace(" 27\n", " 2000000000\n", 1),
    "65 orbitals, past the limit of 64": hr_text({(0, 0, 0): np.eye(65)}, [1]),
    "repeats the hopping for R = (1, 1, 1), orbitals 4 and 4": HR + HR.splitlines()[-1],
    "orbitals 1 and 5": HR.replace(ROW, ROW.replace("3", "5")),
    "should start with a lattice vector": HR.replace(ROW, ROW.replace("0", ".5", 1)),
    "not a pair of finite": HR.replace(ROW, ROW.replace("-2.000000", "NaN")),
    "widen the format": HR.replace(ROW, ROW.replace("-2.000000", "*********")),
    "27 lattice vectors, but 15 degeneracy weights": HR.replace(HR.splitlines()[4] + "\n", ""),
    "weight 27 is 0": hr_text(MODEL, WEIGHTS[:-1] + [0]),
    "unclear which degeneracy weight": hr_text(ONE_WAY, [1, 2, 3, 4], shuffled),
    "line 1297 should hold a shift": without_last(WSVEC, 1) + "\n",
}


@pytest.mark.parametrize("reason", REFUSED)
def test_refusals(files, reason):
    assert reason in files.refusal(REFUSED[reason].encode())


def read_hr(path):
    words = path.read_text().split("\n", 1)[1].split()
    n, count = int(words[0]), int(words[1])
    weights = np.repeat(np.array(words[2 : 2 + count], float), n * n)
    rows = np.array(words[2 + count :], float).reshape(-1, 7)
    return [
        (tuple(row[:3].astype(int)), int(row[3]) - 1, int(row[4]) - 1, complex(*row[5:]) / weight)
        for row, weight in zip(rows, weights)
    ]


def read_wsvec(path):
    numbers, shifts = iter(map(int, path.read_text().split("\n", 1)[1].split())), {}
    while head := tuple(itertools.islice(numbers, 6)):
        moves = [tuple(itertools.islice(numbers, 3)) for _ in range(head[5])]
        shifts[head[:3], head[3] - 1, head[4] - 1] = moves
    return lambda *hopping: shifts[hopping]


def test_public_samples(files, reference):
    folder, keys = reference / "files", {"L": SIDES, "energy": [0, 3]}
    silicon = folder / "silicon_hr.dat"
    files.expect(silicon.read_bytes(), sample(read_hr(silicon), 3j), **keys)
    assert "chiral" in files.job_refusal(silicon.read_bytes(), L=4, chiral="z00")[0]

    hoppings, wsvec = read_hr(folder / "si2_hr.dat"), folder / "si2_wsvec.dat"
    shifted = sample(spread(hoppings, read_wsvec(wsvec)), 3j)
    upload = files.daemon.upload(wsvec.read_bytes())["id"]
    for name, tolerance in ("si2_hr.dat", 1e-12), ("si2_tb.dat", 1e-5):
        content = (folder / name).read_bytes()
        files.expect(content, sample(hoppings, 3j), tolerance, **keys)
        files.expect(content, shifted, tolerance, wsvec=upload, **keys)


def without_zeros(rows):
    return [row for row in rows if float(row[25:37]) or float(row[37:])]


NEAR = {cell: h for cell, h in MODEL.items() if h.any()}
ONES = [1] * len(NEAR)
ROWS = hr_text(NEAR, ONES).splitlines()[4:]
SPARSE = hr_text(NEAR, [2, 1, 3, 1, 3, 1, 2], without_zeros)
COUNTED = inserted(SPARSE, 1, str(len(without_zeros(ROWS))))
FADING = {cell: 0 * MODEL[0, 0, 0] for cell in itertools.product(range(-2, 3), repeat=3)} | MODEL


def listed(spell):
    rows = (row.split() for row in without_zeros(ROWS))
    return "\n".join(" ".join(map(str, spell(*row))) for row in rows)


SHORT_FORMS = {
    "no zeros": SPARSE,
    "no zeros, nor their vectors": hr_text(MODEL, [1] * 27, without_zeros),
    "sparse": COUNTED,
    "sparse without weights": "\n".join(["title", "40", "4", "7", *without_zeros(ROWS)]),
    "no header": "\n".join(ROWS),
    "no header, no zeros": "\n".join(shuffled(without_zeros(ROWS))),
    "no header, a whole box": hr_text(FADING, [1] * 125).split("\n", 12)[12],
    "from 0": listed(lambda x, y, z, m, n, *h: (x, y, z, int(m) - 1, int(n) - 1, *h)),
    "complex": listed(lambda *row: (*row[:5], complex(*map(float, row[5:])))),
    "all reversed": "R3 R2 R1 j i im re\n"
    + listed(lambda x, y, z, m, n, re, im: (z, y, x, n, m, im, re)),
    "column first": "R1 R2 R3 col row re im\n" + listed(lambda *r: (*r[:3], r[4], r[3], *r[5:])),
}


@pytest.mark.parametrize("form", SHORT_FORMS)
def test_sparse_and_headerless_models(files, expected, form):
    files.expect(SHORT_FORMS[form].encode(), expected["field"], L=SIDES, chiral="z0")


def test_a_chain_without_a_header(files):
    q = 1 + 1.5 * np.exp(1j * np.linspace(-np.pi, np.pi, 8, endpoint=False))[:, None, None]
    content = b"-1 2 1 1.5 0\n0 1 2 1 0\n0 2 1 1 0\n1 1 2 1.5 0\n"
    files.expect(content, q / abs(q), L=[8], chiral="z")


def test_long_hoppings_are_no_field_and_a_centred_field_no_hoppings(files):
    far = {(r, 0, 0): np.array([[0, r + 3], [3 - r, 0]], complex) for r in range(-2, 3)}
    box = FADING | {(2, 0, 0): MODEL[1, 0, 0] * 9, (-2, 0, 0): MODEL[-1, 0, 0] * 9}
    for model in far, box:
        rows = [cell_text(cell) + row for cell, h in model.items() for row in hopping_rows(h)]
        assert files.daemon.upload("\n".join(rows).encode())["kind"] == "hopping"
    g = unitary_field((5, 5, 5), 2)
    files.expect(savetxt(columns(g[..., None, None]) - [2, 2, 2, 0, 0, 0, 0]), g)


def test_shifts_apply_to_a_sparse_model(files, expected):
    wsvec = files.daemon.upload(gzip.compress(WSVEC.encode()))["id"]
    content = SHORT_FORMS["no zeros, nor their vectors"].encode()
    files.expect(content, expected["field"], L=SIDES, chiral="z0", wsvec=wsvec)


LOST_ROWS = {
    "declares 40": without_last(COUNTED, 1),
    "but for the conjugate": without_last(SPARSE, 2),
    "6 of the 7 lattice vectors": without_last(SPARSE, 8),
    "none for R = (1, 0, 0), orbitals 4 and 4": "\n".join(ROWS[:-1]),
    "only 7 of its 27 lattice vectors": hr_text(MODEL, WEIGHTS, without_zeros),
}


@pytest.mark.parametrize("reason", LOST_ROWS)
def test_lost_rows_do_not_pass_for_zeros(files, reason):
    assert reason in files.refusal(LOST_ROWS[reason].encode())


def test_a_list_of_each_bond_once_is_noted(files):
    notes = files.read(b"0 0 0 1 1 1 0\n1 0 0 1 1 2 0\n", L=[8])["notes"]
    assert "no conjugate at -R" in notes


def test_the_handedness_of_the_cell(files):
    keys, left = {"L": 8, "chiral": "z0"}, TB.replace("0.0 0.0 1.0", "0.3 0.1 -1.0").encode()
    assert files.verdict(TB.encode(), **keys) == (-1, [])
    assert files.verdict(TB.encode(), frame="cartesian", **keys) == (-1, [])
    assert files.verdict(left, **keys) == (-1, [({"frame": "cartesian"}, 1)])
    assert files.verdict(left, frame="lattice", **keys) == (-1, [])
    assert files.job_refusal(HR.encode(), frame="cartesian", **keys)[0] == "/field/frame"
