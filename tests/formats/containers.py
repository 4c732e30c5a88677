"""Writers of the files that hold several arrays."""
import io
import json

import numpy as np
import pytest
from writers import octave_text, saved

h5py = pytest.importorskip("h5py")
scipy_io = pytest.importorskip("scipy.io")


def hdf5_with(fill, header=b"", **options):
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512 if header else 0, **options) as root:
        fill(root)
    return header + file.getvalue()[len(header) :]


def hdf5(arrays, header=b"", **options):
    def fill(root):
        for name, array in arrays.items():
            root.create_dataset(name, data=array, **(options if np.ndim(array) else {}))

    return hdf5_with(fill, header)


def members(array, real, imaginary):
    array = np.ascontiguousarray(array)
    return array.view([(real, float), (imaginary, float)]) if np.iscomplexobj(array) else array


def column_major(arrays, header, real, imaginary, **options):
    stored = {name: members(np.transpose(a), real, imaginary) for name, a in arrays.items()}
    return hdf5(stored, header, **options)


MAT73 = b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM"
JLD2 = b"HDF5-based Julia Data Format, version 0.1.1\0"

# The last two are made with h5py, to the layout of the programs that they stand for.
CONTAINERS = {
    "npz": lambda arrays: saved(np.savez, **arrays),
    "npz compressed": lambda arrays: saved(np.savez_compressed, **arrays),
    "hdf5": hdf5,
    "hdf5 compressed": lambda arrays: hdf5(arrays, compression="gzip", shuffle=True),
    "mat": lambda arrays: saved(scipy_io.savemat, arrays),
    "mat compressed": lambda arrays: saved(scipy_io.savemat, arrays, do_compression=True),
    "mat73": lambda arrays: column_major(arrays, MAT73, "real", "imag", compression="gzip"),
    "jld2": lambda arrays: column_major(arrays, JLD2, "re", "im"),
}


def json_arrays(arrays):
    def spell(array):
        return np.vectorize(str, "O")(array) if np.iscomplexobj(array) else np.asarray(array)

    return json.dumps({name: spell(array).tolist() for name, array in arrays.items()}).encode()


WITH_TEXTS = {kind: CONTAINERS[kind] for kind in ("npz", "hdf5", "mat", "mat73", "jld2")}
WITH_TEXTS |= {"lists": json_arrays, "octave": lambda arrays: octave_text(arrays).encode()}
