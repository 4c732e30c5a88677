"""What a table's header says, and tables whose columns are not just coordinates and a matrix."""
import numpy as np
import pytest
from harness import wilson_array
from writers import (
    column_names,
    columns,
    complex_columns,
    components,
    momentum_list,
    polar,
    savetxt,
    table,
    unitary_field,
)

SHAPE = (4, 5, 6)
G, CHAIN = unitary_field(SHAPE, 2), unitary_field((9,), 2)
SU2 = G / np.sqrt(np.linalg.det(G))[..., None, None]
K, ENTRIES = momentum_list(SHAPE), columns(G)[:, 3:]
NAMES = " ".join(column_names(G)[3:])


def headed(header, *parts):
    return savetxt(np.column_stack(parts), header=header, comments="")


def test_names_after_unnamed_row_numbers(files):
    numbers = np.random.default_rng(1).permutation(len(K))
    values = complex_columns(G.swapaxes(-1, -2))
    files.expect(headed("   kx ky kz q11 q21 q12 q22", numbers, values), G)
    files.expect(headed('"z" "y" "x" ' + NAMES, numbers, K[:, ::-1], ENTRIES), G)


@pytest.mark.parametrize(
    "names",
    ["g11 g21 g12 g22", "H[0,0] H[1,0] H[0,1] H[1,1]", "a c b d", "Haa Hba Hab Hbb", "uu du ud dd"],
)
def test_entries_by_name(files, names):
    values = G.swapaxes(-1, -2).reshape(-1, 4)
    parts = " ".join(f"Re({name}) Im({name})" for name in names.split())
    files.expect(headed("kx ky kz " + names, K, values), G)
    files.expect(headed("kx ky kz " + names, K, values.view(float)), G)
    files.expect(headed("kx ky kz " + names, K, values.real, values.imag), G)
    files.expect(
        headed("kx ky kz " + parts.replace("(", " ").replace(")", ""), K, values.view(float)), G
    )
    files.expect(headed("# columns: kx ky kz " + parts, K, values.view(float)), G)


@pytest.mark.parametrize(
    "header, order",
    [
        ("kx ky kz col row re im", [0, 1, 2, 4, 3, 5, 6]),
        ("kx ky kz j i re im", [0, 1, 2, 4, 3, 5, 6]),
        ("k j i col row re im", [2, 1, 0, 4, 3, 5, 6]),
        ("row col z y x im re", [3, 4, 2, 1, 0, 6, 5]),
        ("1:kx 2:ky 3:kz 4:orb2 5:orb1 6:re 7:im", [0, 1, 2, 4, 3, 5, 6]),
    ],
)
def test_columns_for_the_indices(files, header, order):
    files.expect(headed(header, columns(G[..., None, None], 1)[:, order]), G)


def test_axes_named_i_j_k(files):
    files.expect(headed("k j i " + NAMES, K[:, ::-1], ENTRIES), G)
    files.expect(headed("k i j re im", columns(CHAIN[..., None, None])), CHAIN)


@pytest.mark.parametrize(
    "names", ["q0 q1 q2 q3", "d0 dx dy dz", "qw qx qy qz", "n_0 n_1 n_2 n_3", "w x y z"]
)
@pytest.mark.parametrize("order", [[0, 1, 2, 3], [1, 2, 3, 0], [0, 3, 2, 1]])
def test_components_in_any_order(files, names, order):
    header = "kx ky kz " + " ".join(names.split()[k] for k in order)
    files.expect(headed(header, K, components(SU2).reshape(-1, 4)[:, order]), SU2)


def test_two_entries_of_su2(files):
    row, column = SU2[..., 0, :].reshape(-1, 2), np.ascontiguousarray(SU2[..., 0]).reshape(-1, 2)
    files.expect(headed("x y z Re(a) Im(a) Re(b) Im(b)", K, row.view(float)), SU2)
    files.expect(headed("x y z re_a re_b im_a im_b", K, row.real, row.imag), SU2)
    files.expect(headed("x y z re00 im00 re10 im10", K, column.view(float)), SU2)
    files.expect(headed("x y z g11 g21", K, column), SU2)
    assert "no matrix" in files.refusal(headed("k Re(a) Im(a) Re(b) Im(b)", columns(CHAIN)[:, :5]))


@pytest.mark.parametrize(
    "header",
    ["kx ky kz " + "foo " * 8, "column by column", "theta phi chi " + NAMES, "x y z\nthen g by k"],
)
def test_what_is_not_understood_is_quoted(files, header):
    quoted = header.split("\n")[-1][:30]
    notes = files.expect(headed(header, K, ENTRIES), G)
    assert "not understood" in notes and quoted in notes


@pytest.mark.parametrize("header", ["kx ky kz", "a title\nkx ky kz " + NAMES])
def test_what_is_understood_is_not(files, header):
    assert "not understood" not in files.expect(headed(header, K, ENTRIES), G)


def test_a_column_that_the_header_promises(files):
    assert "has 11 names, but the rows have 10" in files.refusal(
        headed("x y z " + NAMES, K, ENTRIES[:, 1:])
    )


def test_moduli_and_phases_are_refused(files):
    z = unitary_field((9,), 1).ravel()
    assert "modulus or a phase" in files.refusal(headed("k |q| arg(q)", range(9), abs(z), z.real))
    files.expect(headed("the trivial phase", range(9), z.real, z.imag), z[:, None, None])
    files.expect(headed("k re im phase", range(9), z.real, z.imag, z.real), z[:, None, None])


ONE = np.full(len(K), 1.5)
PARAMETERS = {
    "first": ("", ONE, K, ENTRIES),
    "between": ("", K, ONE, ENTRIES),
    "last": ("", K, ENTRIES, ONE),
    "several": ("", ONE, 2 * ONE, K, ONE, ENTRIES, ONE, 0 * ONE),
    "before named axes": ("m kz ky kx", ONE, K[:, ::-1], ENTRIES),
    "named, and varying": ("kx ky kz E " + NAMES + " t2", K, ENTRIES[:, 0], ENTRIES, ONE),
    "indices first": ("", columns(G, 1)[:, :3], K, ENTRIES),
    "indices and momenta": ("kx ky kz ix iy iz " + NAMES, K, columns(G)),
}


@pytest.mark.parametrize("place", PARAMETERS)
def test_columns_of_parameters(files, place):
    assert "left out" in files.expect(headed(*PARAMETERS[place]), G)


def test_a_chain_with_constant_momenta(files):
    for g in CHAIN, unitary_field((9,), 1):
        files.expect(headed("", range(9), np.zeros((9, 2)), columns(g)[:, 1:]), g)


def test_a_parameter_beside_the_zeros_of_a_hamiltonian(files):
    q = unitary_field((9,), 1)
    h = np.block([[0 * q, q], [q.conj(), 0 * q]])
    entries = columns(h)[:, 1:]
    files.expect(headed("", range(9), entries, ONE[:9]), h)
    files.expect(headed("", range(9), ONE[:9], entries), h)


def test_real_matrices_keep_their_constant_entries(files):
    angle = np.linspace(0, 2 * np.pi, 9, endpoint=False)
    c, s, zero = np.cos(angle), np.sin(angle), 0 * angle
    g = np.array([[zero + 1, zero, zero], [zero, c, -s], [zero, s, c]]).transpose(2, 0, 1)
    files.expect(headed("", angle, g.reshape(9, 9)), g)


@pytest.mark.parametrize("entries", [ENTRIES, G.reshape(-1, 4)])
def test_no_coordinates(files, entries):
    assert files.daemon.upload(savetxt(entries))["needs"] == "L"
    assert files.job_refusal(savetxt(entries), L=5)[0] == "/field/L"
    files.expect(savetxt(entries), G, L=SHAPE)
    files.expect(entries, G, L=SHAPE)
    files.expect(headed("", range(len(K)), entries), G, L=SHAPE)


def test_a_chain_without_coordinates(files):
    z = unitary_field((9,), 1)
    files.expect(savetxt(z.reshape(9, 1).view(float)), z)
    files.expect(savetxt(CHAIN.reshape(9, 4)), CHAIN, L=[9])


def test_a_table_saved_as_an_array(files):
    for values in columns(G), complex_columns(G), columns(G).T:
        files.expect(values, G)
    files.expect(columns(CHAIN)[:5].T, CHAIN[:5])
    assert "site (0, 0, 0) is missing" in files.refusal(columns(G)[1:])


@pytest.mark.parametrize("form", ["{:9.6f}", "{:11.5E}"])
@pytest.mark.parametrize("index", ["{:2}".format, lambda j: f"{j - 2:2}"])
def test_fortran_columns_that_touch(files, form, index):
    q = 10 * wilson_array((4, 4, 4), 1.3) + 5 + 25j
    content = table(q, lambda z: form.format(z.real) + form.format(z.imag), "", index)
    lines = (line[:6] + " " * (line[6] != "-") + line[6:] for line in content.splitlines())
    files.expect("\n".join(lines).encode(), polar(q), 1e-4)
