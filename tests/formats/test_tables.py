"""Text tables in their dialects."""
import itertools

import harness
import numpy as np
import pytest
from writers import TABLES, column_names, columns, savetxt, table, unitary_field

G = unitary_field((4, 5, 6), 2)
LINES = table(G).splitlines()


def text(lines):
    return "\n".join(lines).encode()


@pytest.mark.parametrize("dialect", TABLES)
def test_dialects(files, dialect):
    files.expect(TABLES[dialect](G), G)


@pytest.mark.parametrize("dialect", ["savetxt momenta", "fortran", "pandas", "julia"])
@pytest.mark.parametrize("shape, n", [((9,), 1), ((9,), 3), ((5, 4, 6), 1), ((4, 4, 4, 5, 4), 2)])
def test_other_dimensions_and_sizes(files, dialect, shape, n):
    g = unitary_field(shape, n)
    files.expect(TABLES[dialect](g), g)


def test_the_largest_matrices(files):
    g = unitary_field((4,), 64)
    files.expect(TABLES["utf-16"](g), g)


SPELLINGS = {
    "1.0D-3": 1e-3,
    "1.2*^-3": 1.2e-3,
    "1.25`16.*^2": 125,
    "0.5-100": 0.5e-100,
    "2.5f0": 2.5,
    "+.5E+1": 5,
    "0." + "0" * 50 + "3" * 60 + "e51": 10 / 3,
    "12" + "0" * 50 + "e-50": 12,
    "(1+2j)": 1 + 2j,
    "(1+-2j)": 1 - 2j,
    "( 1. -2.j)": 1 - 2j,
    "1.5-100j": 1.5 - 100j,
    "-2j": -2j,
    "1+2*I": 1 + 2j,
    "3 - I": 3 - 1j,
    "1. + 2. I": 1 + 2j,
    "-I": -1j,
    "I*2": 2j,
    "Complex[1, -2]": 1 - 2j,
    "1/2 + I/Sqrt[2]": 0.5 + 0.5**0.5 * 1j,
    "1 + (3*I)/5": 1 + 0.6j,
    "E^((I/4)*Pi)": np.exp(0.25j * np.pi),
}


def test_spellings_of_numbers(files):
    content = text(f"{k} {spelling}" for k, spelling in enumerate(SPELLINGS))
    shifted = np.array([*SPELLINGS.values()])[:, None, None] - (0.3 + 0.7j)
    files.expect(content, shifted / abs(shifted), energy=[0.3, 0.7])


def test_exact_momenta_and_fused_columns(files):
    momenta = ["-Pi", "(-3*Pi)/5", "-1/5*Pi", "Pi/5", "(3*Pi)/5", "Pi"]
    g = np.exp(1j * np.linspace(-np.pi, np.pi, 6))
    content = text(f"{k}\t{z.real:.12f}{z.imag:15.12f}" for k, z in zip(momenta, g))
    assert "Dropped" in files.expect(content, g[:5, None, None], 1e-11)


def test_both_ends_of_the_momenta_go_even_where_the_field_is_constant(files):
    g = np.repeat(G[:, :, :1], 7, axis=2)
    values = columns(g)
    values[:, 2] = np.linspace(-np.pi, np.pi, 7)[values[:, 2].astype(int)]
    files.expect(savetxt(values), g[:, :, :6])


def test_the_first_coordinate_may_run_fastest(files):
    values = columns(G, 1)
    files.expect(savetxt(values[np.lexsort(values.T[:3])]), G)


def test_a_table_larger_than_its_buffers(files):
    g = unitary_field((4, 4, 1100), 4)
    files.expect(savetxt(columns(g), fmt="%.7g"), g, 1e-6)


@pytest.mark.parametrize(
    "order",
    [
        [2, 1, 0, *range(3, 11)],
        [0, 1, 2, 3, 4, 7, 8, 5, 6, 9, 10],
        [0, 1, 2, 3, 5, 7, 9, 4, 6, 8, 10],
        range(10, -1, -1),
    ],
)
@pytest.mark.parametrize(
    "names",
    [
        column_names(G),
        ["k_x (1/a)", "k_y (1/a)", "k_z (1/a)"]
        + [f"U[{i},{j}].{part}" for i in "01" for j in "01" for part in ("real", "imag")],
        ["k1", "k2", "k3"] + [f"{part}{ij}" for ij in (11, 12, 21, 22) for part in ("re", "im")],
    ],
)
def test_a_header_overrides_the_usual_order(files, names, order):
    header = "title\n" + " ".join(names[k] for k in order)
    assert "by their names" in files.expect(savetxt(columns(G)[:, order], header=header), G)


@pytest.mark.parametrize(
    "header",
    ["x y z" + 4 * " re im", "x y z g11 im g12 im g21 im g22 im"]
    + ["i j k " + " ".join(f"Re_{entry} Im_{entry}" for entry in "abcd")]
    + ["i j k matrix", "x y z", "info: m = 1.5", "8 x 8 x 8 grid", "2026-01-31 12:00"]
    + [" ".join(f"{stem}{k + 1}" for k in range(11)) for stem in ("V", "x", "Column")],
)
def test_other_headers_change_nothing(files, header):
    assert "by their names" not in files.expect(text([header, *LINES]), G)


def test_real_parts_before_imaginary_parts(files):
    values = columns(G)[:, [0, 1, 2, 3, 5, 7, 9, 4, 6, 8, 10]]
    assert "all real parts before" in files.expect(savetxt(values), G)


def test_matrices_column_by_column(files):
    files.expect(table(G.swapaxes(-1, -2)).encode(), G, axes="xyzji")


@pytest.mark.parametrize("shape, n", [((4, 5, 6), 2), ((5, 5, 5), 4), ((9,), 2)])
def test_one_entry_to_a_row(files, shape, n):
    g = unitary_field(shape, n)
    files.expect(table(g[..., None, None]).encode(), g)


def test_su2_components(files):
    q = harness.wilson_array((10, 10, 10), 1)
    values = columns(q)[:, [0, 1, 2, 3, 6, 5, 4]]
    job = files.read(savetxt(values))
    assert '"xyzq"' in job["notes"] and job["result"]["W"] == pytest.approx(0.9459472570601)


def test_text_among_the_rows_is_noted(files):
    notes = files.expect(text([*LINES[:7], "x y z again", *LINES[7:], "The end"]), G)
    assert "skipped: 2, from line 8" in notes


def test_columns_beside_the_matrix(files):
    header = " ".join([*column_names(G), "gap", "status"])
    notes = files.expect(text([header, *(line + " 0.5 converged" for line in LINES)]), G)
    assert "left out: 1" in notes


def test_the_coordinate_of_a_chain_may_come_last(files):
    g = unitary_field((9,), 1)
    files.expect(savetxt(columns(g)[:, ::-1], header="im,re,k", delimiter=","), g)


@pytest.mark.parametrize("cell", ["NaN", "n/a", "#N/A", "about 0", "(3.1)", "3.1-", "\uff10"])
@pytest.mark.parametrize("row", [0, 8])
def test_a_chain_does_not_lose_a_spoilt_end(files, row, cell):
    lines = CHAIN.copy()
    lines[row] = cell + lines[row][1:]
    assert f"Line {row + 1} has" in files.refusal(text(lines))


def changed(number, old, new):
    return text([*LINES[: number - 1], LINES[number - 1].replace(old, new, 1), *LINES[number:]])


CHAIN = table(unitary_field((9,), 2)).splitlines()
CELL = LINES[7].split()[4]
REFUSED = {
    "site (0, 1, 1) is missing": text(LINES[:7] + LINES[8:]),
    "site (0, 0, 0) is missing": text(LINES[1:]),
    "site (3, 4, 5) is missing": text(LINES[:-1]),
    'rows. Line 8 has "O" where number 1': changed(8, "0", "O"),
    "site (0, 1, 1) comes twice, the second time in line 121": text([*LINES, LINES[7]]),
    "site (0, 1, 2) comes twice": changed(8, "0 1 1", "0 1 2"),
    "site (0, 0, 0) comes twice": text(LINES * 2),
    "sites at y = 2 are missing": text(line for line in LINES if line[2] != "2"),
    "sites at x = 3 are missing": text(CHAIN[:3] + CHAIN[4:]),
    "site (3) comes twice": text(CHAIN[:4] + CHAIN[3:]),
    "z is not evenly spaced": changed(8, "0 1 1", "0 1 1.5"),
    "line 120 has 5 numbers, but the others have 11": text([*LINES[:-1], LINES[-1][:30]]),
    "line 8 has 10 numbers": changed(8, CELL, ""),
    "line 1 has 8 numbers": text([CHAIN[0].rsplit(" ", 1)[0], *CHAIN[1:]]),
    'Line 8 has "1.2.3" where number 5': changed(8, CELL, "1.2.3"),
    'Line 8 has "50%"': changed(8, CELL, "50%"),
    'Line 8 has "(0.5)"': changed(8, CELL, "(0.5)"),
    'Line 8 has "2*0.5"': changed(8, CELL, "2*0.5"),
    "widen the format": changed(8, CELL, "*******"),
    "Line 8 has a comma inside a number": changed(8, CELL, '"1,234"'),
    "site (0, 1, 1), in line 8, is not finite": changed(8, CELL, "-NaN"),
    "that number of columns does not fit": savetxt(columns(G)[:, :8]),
    "do not form a grid": savetxt(G.reshape(-1, 4).view(float)[:, :7]),
    "even dimension": table(unitary_field((5, 6), 2)).encode(),
    "at least 4": table(unitary_field((5, 3, 6), 2)).encode(),
    "no rows of numbers": b"Dear all,\nthe field is attached.\n",
    "cut short or damaged": table(G).encode("utf-16")[:-1],
    "longer than the limit": b"1" * (1 << 20) + b"1\n",
    "more numbers than a site": text(itertools.repeat("1 " * 9000, 4)),
}


@pytest.mark.parametrize("reason", REFUSED)
def test_refusals(files, reason):
    assert reason in files.refusal(REFUSED[reason])
