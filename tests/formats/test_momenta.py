"""Momenta and names saved beside an array, and grids that were flattened."""
import numpy as np
import pytest
from containers import CONTAINERS, WITH_TEXTS, hdf5, hdf5_with
from harness import wilson_array
from writers import columns, components, momenta, momentum_list, polar, savetxt, unitary_field

pytestmark = pytest.mark.usefixtures("libraries")

SHAPE = (4, 5, 6)
G, CUBE = unitary_field(SHAPE, 2), unitary_field((5, 5, 5), 2)
FLAT, K = G.reshape(-1, 2, 2), momentum_list(SHAPE)
npz = CONTAINERS["npz"]
FCC = np.array([[-1, 1, 1], [1, -1, 1], [1, 1, -1]])


def named(arrays, names=("kx", "ky", "kz")):
    return dict(zip(names, arrays))


@pytest.mark.parametrize("kind", WITH_TEXTS)
def test_meshes_give_the_order_of_the_axes(files, kind):
    meshes = named(np.meshgrid(*momenta((5, 5, 5))), ["KX", "KY", "KZ"])
    files.expect(WITH_TEXTS[kind]({"g": CUBE.swapaxes(0, 1), **meshes}), CUBE)


MESHES = {
    "numbered": named(np.meshgrid(*momenta(SHAPE)), ["k1", "k2", "k3"]),
    "sparse": named(np.meshgrid(*momenta(SHAPE), sparse=True), ["kx_grid", "ky_grid", "kz_grid"]),
    "broadcast": named(k[..., None, None] for k in np.meshgrid(*momenta(SHAPE))),
    "vectors of unequal length": named(momenta(SHAPE), ["kxs", "kys", "kzs"]),
    "components last": {"kpoints": np.stack(np.meshgrid(*momenta(SHAPE)), -1)},
    "components first": {"k": np.stack(np.meshgrid(*momenta(SHAPE)))},
    "names": {"dims": np.array(["ky", "kx", "kz", "row", "col"])},
}


@pytest.mark.parametrize("form", MESHES)
def test_forms_of_meshes(files, form):
    files.expect(npz({"g": G.swapaxes(0, 1), **MESHES[form]}), G)


def test_falling_momenta_reverse_their_axis(files):
    kx, ky, kz = momenta(SHAPE)
    files.expect(npz({"g": G[:, ::-1], "kx": kx, "ky": ky[::-1], "kz": kz}), G)
    chain = unitary_field((9,), 2)
    files.expect(npz({"g": chain[::-1], "k": momenta([9])[0][::-1]}), chain)
    order = np.random.default_rng(1).permutation(9)
    files.expect(npz({"g": chain[order], "k": momenta([9])[0][order]}), chain)


def test_the_order_of_an_fft_is_no_reversal(files):
    files.expect(npz({"g": G, **named(2 * np.pi * np.fft.fftfreq(n) for n in SHAPE)}), G)


def test_the_key_beats_the_meshes(files):
    content = npz({"g": G.swapaxes(0, 1), **MESHES["numbered"]})
    assert 'say "yxzij"' in files.expect(content, G.swapaxes(0, 1), axes="xyzij")


def test_meshes_that_do_not_fit_are_noted(files):
    noise = np.random.default_rng(1).random((3, *SHAPE))
    assert "not used" in files.expect(npz({"g": G, **named(noise)}), G)


def test_meshes_from_a_writer_that_reverses_all_axes(files):
    meshes = named(k.T for k in np.meshgrid(*momenta(SHAPE), indexing="ij"))
    files.expect(hdf5({"g": G.T, **meshes}), G)
    cycled = named(np.moveaxis(k.T, 0, 2) for k in meshes.values())
    files.expect(hdf5({"g": np.moveaxis(G, 0, 2), **cycled}), G)


def labels(dataset, names):
    for dimension, name in zip(dataset.dims, names):
        dimension.label = name


def scales(dataset, names):
    for dimension, name, side in zip(dataset.dims, names, dataset.shape):
        dataset.file[name] = np.arange(side)
        dataset.file[name].make_scale()
        dimension.attach_scale(dataset.file[name])


NAMERS = {
    "labels": labels,
    "scales": scales,
    "list": lambda dataset, names: dataset.attrs.create("dims", names),
    "fixed list": lambda dataset, names: dataset.attrs.create("axes", np.array(names, "S")),
    "text": lambda dataset, names: dataset.file.attrs.create("dimensions", ", ".join(names)),
}


@pytest.mark.parametrize("namer", NAMERS)
def test_names_of_dimensions(files, namer):
    def write(array, names):
        return hdf5_with(lambda root: NAMERS[namer](root.create_dataset("g", data=array), names))

    files.expect(write(CUBE.swapaxes(0, 1), ["ky", "kx", "kz", "a", "b"]), CUBE)
    files.expect(write(CUBE.transpose(0, 4, 2, 3, 1), ["kx", "col", "kz", "row", "ky"]), CUBE)
    files.expect(write(CUBE.swapaxes(0, 2), ["kz", "ky", "kx", "orb", "orb_"]), CUBE)
    assert "gives no layout" in files.expect(write(CUBE, list("abdef")), CUBE)


@pytest.mark.parametrize("kind", WITH_TEXTS)
def test_a_list_of_momenta_restores_the_grid(files, kind):
    order = np.random.default_rng(1).permutation(len(K))
    files.expect(WITH_TEXTS[kind]({"g": FLAT[order], "kpts": K[order]}), G)


def test_forms_of_lists(files):
    files.expect(npz({"g": np.moveaxis(FLAT, 0, 2), "k": K.T}), G)
    files.expect(npz({"g": FLAT.reshape(-1, 4), **named(K.T)}), G)
    files.expect(npz({"g": FLAT[..., None].view(float), "k_list": K / (2 * np.pi)}), G)
    files.expect(npz({"g": FLAT.swapaxes(1, 2), "k": K}), G, axes="xyzji")
    files.expect(npz({"g": FLAT, "k": K @ FCC}), G)
    su2 = polar(wilson_array(SHAPE, 1.3))
    files.expect(npz({"q": components(su2).reshape(-1, 4), "k": K}), su2)


def test_a_list_that_is_no_whole_grid(files):
    pointer, message = files.job_refusal(npz({"g": FLAT[1:], "k": K[1:]}))
    assert pointer == "/field/L" and "is missing" in message
    spoilt = FLAT.copy()
    spoilt[7] = np.nan
    assert "site (0, 1, 1), counted from 0, is not finite" in files.refusal(
        npz({"g": spoilt, "k": K})
    )
    chain, angle = unitary_field((32,), 2), momenta([32])[0]
    loop = np.stack([np.cos(angle), np.sin(angle), 0 * angle], -1)
    files.expect(npz({"g": chain, "k": loop}), chain)


def test_sides_restore_the_grid(files):
    files.expect(FLAT, G, L=SHAPE)
    files.expect(np.asfortranarray(FLAT), G, L=SHAPE)
    x_fastest = G.transpose(2, 1, 0, 3, 4).reshape(-1, 2, 2)
    files.expect(x_fastest, G, L=SHAPE, axes="zyxij")
    files.expect(CONTAINERS["mat"]({"g": np.moveaxis(x_fastest, 0, 2)}), G, L=SHAPE)
    both_ends = wilson_array((7, 7, 7), 1.3, endpoint=True).reshape(-1, 2, 2)
    files.expect(both_ends, polar(wilson_array((6, 6, 6), 1.3)), L=7)
    assert files.job_refusal(FLAT, L=SHAPE, axes="xyij")[0] == "/field/axes"
    assert "not the product" in files.job_refusal(FLAT, L=5)[1]


@pytest.mark.parametrize("shape", [(6, 6, 6), (7, 8, 11), (36, 36, 36)])
@pytest.mark.parametrize("endpoint", [False, True])
def test_a_flattened_grid_is_no_chain(files, shape, endpoint):
    flat = polar(wilson_array(shape, 1.3, endpoint)).reshape(-1, 2, 2)
    assert files.daemon.upload(flat)["needs"] == "L"
    assert len(files.read(flat, L=[len(flat)])["result"]["L"]) == 1


def test_the_smallest_grid_and_the_sides_in_the_message(files):
    assert "such as 4," in files.job_refusal(wilson_array((4, 4, 4), 1).reshape(-1, 2, 2))[1]
    assert "[7, 8, 9]" in files.job_refusal(wilson_array((7, 8, 9), 1).reshape(-1, 2, 2))[1]


@pytest.mark.parametrize("sites", [64, 216, 512, 4096])
def test_a_chain_is_no_flattened_grid(files, sites):
    k, random = momenta([sites])[0], np.random.default_rng(sites)
    for turns in 1, 7, 8, 9, sites // 5:
        for noise in 0, 0.3:
            z = 0.3 + np.exp(1j * turns * k) + noise * random.normal(size=sites)
            assert files.daemon.upload(z[:, None, None])["needs"] is None
    assert files.daemon.upload(np.where(k < 0, 1j, 1)[:, None, None])["needs"] is None


def gap_of(files, content):
    result = files.daemon.run({"field": {"upload": files.daemon.upload(content)["id"]}})["result"]
    return result["gap"]["k"], result["verdict"]


def narrow_at(k0, k):
    """A Wilson map whose gap is smallest at k0, on a list of momenta."""
    q = wilson_array((8, 8, 8), 0.3)
    shift = np.round((k0 - k[0]) * 8 / (2 * np.pi)).astype(int) - 4
    return np.roll(q, shift, (0, 1, 2))


def test_the_gap_is_at_the_files_own_momenta(files):
    k0, k = np.pi * np.array([0.25, 1.5, 0.75]), momentum_list((8, 8, 8), 0)
    q = narrow_at(k0, k)
    entries = columns(q)[:, 3:]
    falling = named(axis[::-1] for axis in momenta((8, 8, 8), 0))
    for content, expected in [
        (savetxt(np.column_stack([k, entries]), fmt="%.6g"), k0),
        (savetxt(np.column_stack([k / (2 * np.pi), entries])), k0 / (2 * np.pi)),
        (npz({"q": q[::-1, ::-1, ::-1], **falling}), k0),
        (savetxt(columns(q)), k0 - np.pi),
    ]:
        found, verdict = gap_of(files, content)
        assert found == pytest.approx(expected, abs=1e-3)
        assert verdict["evidence"]["gap"]["k"] == pytest.approx(expected, abs=1e-3)
    for vectors in FCC, FCC[::-1]:
        found, _ = gap_of(files, savetxt(np.column_stack([k @ vectors, entries])))
        assert found == pytest.approx(k0 @ vectors, abs=1e-3)


def test_the_reason_names_the_files_own_momenta(files):
    k = momenta([16], 0)[0] + 0.1
    z = np.exp(1j * k) - np.exp(2j)
    reason = gap_of(files, savetxt(np.column_stack([k, z.real, z.imag])))[1]["reason"]
    assert "k = 2" in reason.replace("(", "")


def test_a_singular_site_is_named_by_the_files_own_momenta(files):
    k = momenta([8], 0)[0]
    z = np.exp(1j * k) - 1j
    assert "site (2), k = (1.571)" in files.job_refusal(savetxt(np.c_[k, z.real, z.imag]))[1]
    upload = files.daemon.upload(savetxt(np.c_[k, z.real + 1, z.imag]))["id"]
    job = files.daemon.create("jobs", {"field": {"upload": upload, "energy": 1}})
    assert "k = (1.571)" in files.daemon.wait(f"jobs/{job['id']}")["error"]


def test_cartesian_momenta_on_a_skew_lattice(files):
    k, entries = momentum_list((6, 6, 6)), columns(wilson_array((6, 6, 6), 1))[:, 3:]
    right, left = (savetxt(np.column_stack([k @ b, entries]), fmt="%g") for b in (FCC, -FCC))
    assert files.verdict(right, axes="xyzij") == (1, [])
    assert files.verdict(left, axes="xyzij") == (-1, [({"frame": "lattice"}, 1)])
    mesh = {"g": wilson_array((6, 6, 6), 1), "k": (k @ -FCC).reshape(6, 6, 6, 3)}
    assert files.verdict(npz(mesh)) == (-1, [({"frame": "lattice"}, 1)])
    shuffled = np.random.default_rng(1).permutation(np.column_stack([k @ FCC, entries]))
    assert "Cartesian k on a skew lattice" in files.refusal(savetxt(shuffled))


def test_triqs_marks_its_complex_arrays(files):
    def fill(root):
        root["g"] = np.ascontiguousarray(G)[..., None].view(float)
        root["g"].attrs["__complex__"] = "1"

    assert "Julia" not in files.expect(hdf5_with(fill), G)
