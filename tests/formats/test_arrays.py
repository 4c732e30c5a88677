""".npy files, and what holds for every array: its layout, its end points and its numbers."""
import numpy as np
import pytest
from harness import npy_bytes, wilson_array
from writers import components, polar, saved, unitary_field

G = unitary_field((4, 5, 6), 2)


def indices_first(g):
    return np.moveaxis(g, (-2, -1), (0, 1))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<c16", ">c16", "<c8", ">c8"])
def test_byte_order_precision_and_memory_order(files, dtype, order):
    files.expect(G.astype(dtype, order), G, 1e-12 if "16" in dtype else 1e-6)


@pytest.mark.parametrize("version", [(2, 0), (3, 0)])
def test_later_header_versions(files, version):
    files.expect(saved(np.lib.format.write_array, G, version), G)


@pytest.mark.parametrize("dtype", [">f8", "<f4", "i1", ">i2", "<i8"])
def test_real_matrices(files, dtype):
    q = np.random.default_rng(1).integers(-9, 9, (4, 5, 6, 3, 3)) + 40 * np.eye(3)
    files.expect(q.astype(dtype), polar(q))


@pytest.mark.parametrize("shape", [(9,), (4, 5, 6), (4, 5, 4, 4, 6)])
@pytest.mark.parametrize("n", [1, 3])
def test_indices_last_or_first(files, shape, n):
    g, letters = unitary_field(shape, n), "xyzuv"[: len(shape)]
    assert f'"{letters}ij"' in files.expect(g, g)
    assert f'"ij{letters}"' in files.expect(indices_first(g), g)


@pytest.mark.parametrize("shape", [(9,), (4, 5, 6)])
def test_numbers_without_matrix_indices(files, shape):
    g = unitary_field(shape, 1)
    assert "one number" in files.expect(g[..., 0, 0], g)


@pytest.mark.parametrize("shape", [(5, 6, 7), (4, 6, 4)])
def test_su2_components(files, shape):
    g = wilson_array(shape, 1.3)
    assert '"xyzq"' in files.expect(components(polar(g)), polar(g))
    assert '"qxyz"' in files.expect(np.moveaxis(components(polar(g)), -1, 0), polar(g))


def test_a_field_larger_than_a_block(files):
    g = unitary_field((4, 5, 2100), 2)
    files.expect(np.asfortranarray(g), g)
    files.expect(indices_first(g), g)


@pytest.mark.parametrize("unitary", [True, False])
@pytest.mark.parametrize("shape", [(8, 8, 8), (4, 4, 4), (4,)])
def test_the_data_choose_between_layouts(files, shape, unitary):
    g = unitary_field(shape, 4)
    q = g if unitary else g @ np.diag([1, 2, 0.5, 3])
    assert 'chose "x' in files.expect(q, g)
    assert 'chose "ij' in files.expect(indices_first(q), g)


def test_axes_are_asked_for_only_when_the_data_cannot_tell(files):
    noise = np.random.default_rng(1).normal(size=(5, 5, 5, 4, 8)).view(complex)
    assert files.daemon.upload(noise)["needs"] == "axes"
    pointer, message = files.job_refusal(noise)
    assert pointer == "/field/axes" and '"xyzij"' in message and '"ijxyz"' in message
    files.expect(noise, polar(noise), 1e-10, axes="xyzij")


def test_any_order_of_axes_can_be_named(files):
    scattered = G.transpose(2, 4, 0, 3, 1)
    assert files.daemon.upload(scattered)["needs"] == "axes"
    files.expect(scattered, G, axes="zjxiy")


@pytest.mark.parametrize("axes", ["xyz", "xyzii", "ijxyz", "xyzqj", "xyuij", "XYZIJ"])
def test_axes_that_do_not_fit(files, axes):
    assert files.job_refusal(G, axes=axes)[0] == "/field/axes"


def test_options_of_other_formats_are_refused(files):
    assert files.job_refusal(G, dataset="g")[0] == "/field/dataset"
    assert files.job_refusal(G, wsvec=files.daemon.upload(G)["id"])[0] == "/field/wsvec"


def test_repeated_end_points_are_dropped(files):
    both_ends = wilson_array((7, 8, 9), 1.3, endpoint=True)
    notes = files.expect(both_ends, polar(wilson_array((6, 7, 8), 1.3)))
    assert notes.count("Dropped the last slice") == 3
    kept = files.read(both_ends, boundary=["periodic", "open", "periodic"])["field"]
    assert kept.shape[:3] == (6, 8, 8)


def test_equal_ends_alone_are_kept(files):
    constant_in_z = np.repeat(G[:, :, :1], 6, axis=2)
    assert "Dropped" not in files.expect(constant_in_z, constant_in_z)
    kink = np.exp(2j * np.pi / (1 + np.exp(-np.linspace(-20, 20, 64))))[:, None, None]
    assert "Dropped" not in files.expect(kink, kink)


def test_a_bad_site_is_named(files):
    g = G.copy()
    g[3, 1, 4, 0, 1] = np.nan
    assert "(3, 1, 4)" in files.refusal(np.asfortranarray(g))
    g[3, 1, 4] = 1
    assert "(3, 1, 4)" in files.job_refusal(g)[1]


def declared(shape):
    header = {"descr": "<c16", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header) + bytes(64)


REFUSED = {
    "Python objects": np.array([{}, []], object),
    "named fields": np.zeros(4, [("im", float), ("re", float)]),
    "'<c32'": G.astype(np.clongdouble),
    "'<U1'": np.array(["a"]),
    "even dimension": unitary_field((5, 6), 2),
    "at least 4": unitary_field((3, 5, 6), 2),
    "N must be from 1 to 64": np.array(4 * [1j * np.eye(65)]),
    "shape (4, 5, 6, 2, 1) is not a field": G[..., :1],
    "shape () is not a field": np.array(1j),
    "Axis 0 has 0 sites": G[:0],
    "cut short: an array of shape (4, 5, 6, 2, 2)": npy_bytes(G)[:-1],
    "cut short within its .npy header": npy_bytes(G)[:50],
    "cut short: an array of shape (100000, ": declared((10**5, 10**5, 10**5, 2, 2)),
    "cut short: an array of shape (4294967296, ": declared((2**32, 2**32, 4, 2, 2)),
    "more bytes than its array": npy_bytes(G) * 2,
    "no valid 'shape'": declared((-4, 4)),
    "gzip file is cut short or damaged": b"\x1f\x8b\x08\0" + bytes(20),
    "pickle": b"\x80\x04\x95" + bytes(20),
    "not in a format that winding reads": bytes(range(256)),
    "job in JSON": b'{"field": {"model": "wilson", "L": 10, "m": 1}}',
}


@pytest.mark.parametrize("reason", REFUSED)
def test_refusals(files, reason):
    if reason == "'<c32'" and np.dtype(np.clongdouble).itemsize != 32:
        pytest.skip("this processor has no long double")
    assert reason in files.refusal(REFUSED[reason])


def test_public_samples(files, reference):
    samples = sorted(reference.glob("files/c16_*.npy"))
    assert len(samples) == 4
    for sample in samples:
        assert "complex array of shape (2, 3, 4) is not a field" in files.refusal(
            sample.read_bytes()
        )
