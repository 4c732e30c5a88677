"""`verdict.assumes`. `files.verdict` follows each entry, and checks what it promises."""
import json
import subprocess

import harness
import numpy as np
import pytest
from containers import CONTAINERS, hdf5
from writers import (
    column_names,
    columns,
    components,
    hr_text,
    momenta,
    momentum_list,
    savetxt,
    ssh_hoppings,
    wsvec_text,
)

pytestmark = pytest.mark.usefixtures("libraries")

Q, K = harness.wilson_array((6, 6, 6), 1), momenta([32])[0]
NAMES = " ".join(column_names(Q))
SWAPPED, TRANSPOSED = ({"axes": "yxzij"}, -1), ({"axes": "xyzji"}, -1)


def hamiltonian(q):
    return np.block([[0 * q, q], [q.conj().swapaxes(-1, -2), 0 * q]])


def test_the_order_of_axes(files):
    assert files.verdict(Q) == (1, [SWAPPED])
    assert files.verdict(Q, noise=0.01) == (1, [SWAPPED])
    assert files.verdict(Q, axes="xyzij") == (1, [])
    assert files.verdict(hamiltonian(Q), chiral="z0") == (1, [SWAPPED])
    assert files.verdict(harness.wilson_array((6, 6, 6), -1)) == (0, [])
    uneven = harness.wilson_array((6, 7, 7), 1)
    assert files.verdict(uneven, L=[6, 7, 7]) == (1, [({"axes": "xzyij"}, -1)])


def test_meshes_settle_it_but_equal_vectors_do_not(files):
    vectors, names = momenta((6, 6, 6)), ("kx", "ky", "kz")
    meshes = dict(zip(names, np.meshgrid(*vectors, indexing="ij")))
    assert files.verdict(CONTAINERS["npz"]({"q": Q, **meshes})) == (1, [])
    assert files.verdict(CONTAINERS["npz"]({"q": Q, **dict(zip(names, vectors))})) == (1, [SWAPPED])


def test_rows_or_columns(files):
    assert files.verdict(savetxt(columns(Q))) == (1, [TRANSPOSED])
    assert files.verdict(savetxt(columns(Q), header=NAMES)) == (1, [])
    assert files.verdict(savetxt(columns(Q[..., None, None]))) == (1, [TRANSPOSED])
    flat = {"q": Q.reshape(-1, 2, 2), "k": momentum_list((6, 6, 6))}
    assert files.verdict(CONTAINERS["npz"](flat)) == (1, [])
    assert files.verdict(hdf5(flat)) == (1, [TRANSPOSED])


def test_a_transposed_hamiltonian_flips_only_a_chain(files):
    assert files.verdict(savetxt(columns(hamiltonian(Q))), chiral="z0") == (1, [])
    chain = savetxt(columns(hamiltonian(0.5 + np.exp(1j * K)[:, None, None])))
    assert files.verdict(chain, chiral="z") == (1, [({"axes": "xji"}, -1)])


def test_a_flattened_grid(files):
    assert files.verdict(Q.reshape(-1, 2, 2), L=6) == (1, [({"axes": "zyxij"}, -1)])


def test_the_order_of_components(files):
    reordered = ({"components": "1230"}, -1)
    assert files.verdict(components(Q), axes="xyzq") == (1, [reordered])
    assert files.verdict(components(Q)[..., [2, 0, 3, 1]], axes="xyzq", components="2031") == (
        1,
        [],
    )
    assert files.job_refusal(Q, components="1230")[0] == "/field/components"
    assert files.job_refusal(components(Q), components="1234")[0] == "/field/components"


def test_pairs_or_blocks(files):
    g = np.exp(1j * K)[:, None] * [1.3, 0, 0, 1.3] + [0.1j, 0.2, 0.3, -0.1j]
    blocks = savetxt(np.column_stack([K, g.real, g.imag]))
    assert files.verdict(blocks) == (-1, [({"parts": "blocks"}, 2)])
    assert files.verdict(blocks, parts="pairs") == (-1, [])
    assert files.verdict(np.stack([g.real, g.imag], 1).reshape(-1, 2, 2, 2)) == (
        -1,
        [({"axes": "xcij"}, 2)],
    )
    assert files.job_refusal(Q, parts="blocks")[0] == "/field/parts"


def test_a_singular_matrix_may_be_a_misread_one(files):
    g = np.exp(1j * K)[:, None] * [2, 0, 0, 2] + [0, 0.2, 0.3, 0]
    blocks = savetxt(np.column_stack([K, g.real, g.imag]))
    assert '"parts": "blocks"' in files.job_refusal(blocks)[1]
    assert files.verdict(blocks, parts="blocks") == (2, [])


def test_hermiticity_settles_the_parts(files):
    h = hamiltonian(Q @ np.diag([1, 2])).reshape(-1, 16)
    blocks = savetxt(np.column_stack([momentum_list((6, 6, 6)), h.real, h.imag]))
    assert files.verdict(blocks, chiral="z0") == (1, [])


def test_a_model_assumes_nothing(daemon):
    assert daemon.run(harness.wilson_job())["result"]["verdict"]["assumes"] == []


def run(folder, *words):
    command = [harness.WINDING, *map(str, words)]
    return subprocess.run(command, cwd=folder, text=True, capture_output=True, check=True)


def test_the_client_shows_it_under_the_integer(tmp_path):
    (tmp_path / "q.json").write_text(json.dumps(Q[..., None].view(float).tolist()))
    lines = run(tmp_path, "run", "q.json").stdout.splitlines()
    assert lines[0] == "Winding number 1 (reliable)"
    assert lines[1].startswith("  Assumed: ") and lines[1].endswith("-1: --axes yxzijc).")
    assert "Assumed" not in run(tmp_path, "run", "q.json", "--axes", "xyzijc").stdout
    (tmp_path / "q.json").write_text(json.dumps({"re": Q.real.tolist(), "im": Q.imag.tolist()}))
    assert run(tmp_path, "run", "q.json").stdout.startswith(lines[0])


def test_a_wsvec_beside_the_model(tmp_path, daemon):
    def shifts(cell, i, j):
        return [(-2 * cell[0], 0, 0)]

    (tmp_path / "a_hr.dat").write_text(hr_text(ssh_hoppings(), [1, 1, 1]))
    (tmp_path / "a_wsvec.dat").write_text(wsvec_text(ssh_hoppings(), shifts))
    words = "a_hr.dat", "--L", "[32]", "--chiral", "z"
    assert "(otherwise -1: --wsvec a_wsvec.dat)" in run(tmp_path, "run", *words).stdout
    assert "number -1" in run(tmp_path, "run", *words, "--wsvec", "a_wsvec.dat").stdout
    assert "wsvec" not in run(tmp_path, "run", *words, "--wsvec", "none").stdout
    submit = "submit", *words, "--wait", "--server", daemon.url
    assert "a_wsvec.dat lies beside" in run(tmp_path, *submit).stderr
    assert "wsvec" not in run(tmp_path, *submit, "--wsvec", "none").stderr


SAMPLES = {
    "02_flat_k_list.npz": (1, []),
    "03_re_block_im_block.txt": (-1, [2]),
    "04_meshgrid_xy.npz": (1, []),
    "05_pandas_to_string.txt": (1, []),
    "05c_header_q1q2q3q0.txt": (1, []),
    "05e_header_re_a_im_a.txt": (1, []),
    "06_column_major.txt": (-1, [1]),
    "07_chain_hr.dat --L [32] --chiral z": (1, [-1]),
    "08_grid_0_2pi.txt": (1, [-1]),
    "09_left_handed_tb.dat --L 8 --chiral z0": (1, [-1]),
    "10_last_axis_2.npy": (1, [-1]),
    "11_sparse_count_hr.dat --L 8 --chiral z0": (1, []),
    "11c_no_header_hr.dat --L 8 --chiral z0": (1, []),
    "12_struct.jld2": (1, [-1]),
    "12b_dict.jld2": (1, [-1]),
    "12c_vector_of_matrices.jld2 --chiral z": (1, []),
    "14_parameter_column.txt": (1, [-1]),
    "14b_table_as_array.npy": (1, [-1]),
    "14c_cartesian_k.txt": (-1, [1, 1]),
    "15_no_coordinates.txt --L 6": (1, [-1, -1]),
    "15b_nested.json": (1, [-1]),
}


@pytest.mark.parametrize("sample", SAMPLES)
def test_reference_samples(reference, sample):
    job = json.loads(run(reference / "misread", "run", *sample.split(), "--json").stdout)
    verdict = job["result"]["verdict"]
    assert (verdict["winding"], [a["winding"] for a in verdict["assumes"]]) == SAMPLES[sample]
