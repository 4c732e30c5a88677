"""Tight-binding models that can be added and multiplied as a paper writes them."""
import numpy as np

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


class Model:
    """q(k) = sum of exp(i k.R) terms[R]. A term is a matrix, or for a scalar model a number."""

    __array_ufunc__ = None  # so that a matrix times a model comes here

    def __init__(self, terms):
        self.terms = terms
        self.dim = len(next(iter(terms)))

    def lift(self, other):
        return other if isinstance(other, Model) else Model({(0,) * self.dim: other})

    def map(self, change):
        return Model({cell: change(term) for cell, term in self.terms.items()})

    def combine(self, other, product):
        terms = {}
        for a, left in self.terms.items():
            for b, right in self.lift(other).terms.items():
                cell = tuple(x + y for x, y in zip(a, b))
                terms[cell] = terms.get(cell, 0) + product(left, right)
        return Model(terms)

    def __add__(self, other):
        terms = dict(self.terms)
        for cell, term in self.lift(other).terms.items():
            terms[cell] = terms.get(cell, 0) + term
        return Model(terms)

    def __mul__(self, other):
        return self.combine(other, np.dot)

    def __rmul__(self, other):
        return self.lift(other) * self

    def __sub__(self, other):
        return self + -1 * other

    def __rsub__(self, other):
        return -1 * self + other

    def __pow__(self, power):
        return self if power == 1 else self * self ** (power - 1)

    def __radd__(self, other):
        return self if np.isscalar(other) and other == 0 else self + other  # sum() starts at 0

    def kron(self, other):
        return self.combine(other, np.kron)

    def adjoint(self):
        return Model({tuple(-r for r in cell): np.conj(t).T for cell, t in self.terms.items()})

    def moved(self, shift):
        """The model at k + shift."""
        return Model({r: t * np.exp(1j * np.dot(r, shift)) for r, t in self.terms.items()})

    def on_cell(self, basis):
        """The model at basis @ k."""
        return Model({tuple(map(int, r @ basis)): t for r, t in self.terms.items()})

    def arrays(self):
        matrices = [np.atleast_2d(term) for term in self.terms.values()]
        return np.array(list(self.terms)), np.array(matrices, complex)

    def __call__(self, k):
        cells, matrices = self.arrays()
        return np.tensordot(np.exp(1j * np.asarray(k) @ cells.T), matrices, 1)

    def gap_at(self, k):
        return np.linalg.svd(self(k), compute_uv=False)[..., -1]

    def hr_file(self):
        """The text of a wannier90 _hr.dat."""
        cells, matrices = self.arrays()
        lines = ["model", str(matrices.shape[-1]), str(len(cells))]
        lines += [" 1" * len(cells[first : first + 15]) for first in range(0, len(cells), 15)]
        for cell, matrix in zip(cells, matrices):
            place = " ".join(map(str, cell))
            for (j, i), value in np.ndenumerate(matrix.T):
                lines.append(f"{place} {i + 1} {j + 1} {value.real:.17g} {value.imag:.17g}")
        return "\n".join(lines) + "\n"


def cos(*cell):
    return Model({cell: 0.5}) + Model({tuple(-r for r in cell): 0.5})


def sin(*cell):
    return Model({cell: -0.5j}) + Model({tuple(-r for r in cell): 0.5j})


AXES = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
COSINES, SINES = [cos(*axis) for axis in AXES], [sin(*axis) for axis in AXES]


def dot_sigma(vector):
    return sum(part * pauli for part, pauli in zip(vector, PAULI))


def direct_sum(*blocks):
    sizes = [block.arrays()[1].shape[-1] for block in blocks]
    starts = np.cumsum([0, *sizes])
    return sum(
        block.map(lambda t: np.pad(np.atleast_2d(t), (start, starts[-1] - start - size)))
        for block, start, size in zip(blocks, starts, sizes)
    )


def wilson(m, dim=3):
    axes = [tuple(row) for row in np.eye(dim, dtype=int).tolist()]
    pairs = [(PAULI[0], s) for s in PAULI] + [(s, np.eye(2)) for s in PAULI[1:]]
    gammas = {1: np.eye(1)[None], 3: PAULI, 5: [np.kron(a, b) for a, b in pairs]}[dim]
    mass = (m - dim + sum(cos(*axis) for axis in axes)) * np.eye(len(gammas[0]))
    return mass + sum(sin(*axis) * (1j * gamma) for axis, gamma in zip(axes, gammas))
