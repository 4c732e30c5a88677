"""Families of models at the scales of real materials: weak pairing, small pockets, thin layers.

Most are q = h + i pairing d.sigma, with a Hermitian h and a d that vanishes only at the eight
points where all sines do. Then W3 counts the positive eigenvalues of h there, each with the
index of d. That holds for any strength of the pairing.
"""
import itertools

import numpy as np
from families import family, gaussian, log_uniform, unitarise
from hoppings import COSINES, PAULI, SINES, cos, direct_sum, dot_sigma

CORNERS = np.array(list(itertools.product((0, np.pi), repeat=3)))
PARITY = np.cos(CORNERS).prod(1)
ONE = np.eye(2)


def levels(h):
    return np.linalg.eigvalsh(h(CORNERS))


def winding_of(h):
    return round(PARITY @ (levels(h) > 0).sum(1))


def weak(rng, weakest=1e-6):
    return log_uniform(rng, weakest, 0.1)


def band(rng, hops=(1, 1, 1), further=0.0):
    nearest = sum(t * rng.uniform(0.4, 1) * wave for t, wave in zip(hops, COSINES))
    diagonals = [(1, 1, 0), (0, 1, -1), (1, 0, 1), (1, 1, 1)] if further else []
    return nearest + sum(further * rng.uniform(-1, 1) * cos(*cell) for cell in diagonals)


def filled(rng, dispersion, nearest, furthest):
    """With the Fermi level at such a distance from the band's value at one of the eight points."""
    values = levels(dispersion).ravel()
    while True:
        level = rng.choice(values) + rng.choice([-1, 1]) * log_uniform(rng, nearest, furthest)
        if abs(values - level).min() >= 0.999 * nearest:
            return dispersion - level


def triplet(h, pairing, d=SINES):
    return h.kron(ONE) + dot_sigma(d) * (1j * pairing)


def anywhere(rng, q):
    """Half of the models keep their symmetric points, where two directions could fail alike."""
    return q.moved(rng.uniform(-np.pi, np.pi, 3) * rng.integers(2))


def in_any_basis(rng, q):
    left, right = unitarise(gaussian(rng, 2, *q.arrays()[1].shape[1:]))
    return anywhere(rng, left * q * right)


@family
def weak_pairing(rng):
    h = filled(rng, band(rng, further=rng.choice([0, 0.3])), 0.03, 1)
    return anywhere(rng, triplet(h, weak(rng))), winding_of(h)


@family
def pockets_and_necks(rng):
    h = filled(rng, band(rng, further=rng.choice([0, 0.3])), 1e-6, 1e-2)
    return anywhere(rng, triplet(h, weak(rng))), winding_of(h)


@family
def pairing_of_higher_order(rng):
    """(sin kx + i sin ky)^p has the index p, and is tiny on a small pocket."""
    order, h = rng.integers(2, 4), filled(rng, band(rng), 1e-3, 1)
    turning = (SINES[0] + 1j * SINES[1]) ** order
    d = [0.5 * (turning + turning.adjoint()), -0.5j * (turning - turning.adjoint()), SINES[2]]
    return anywhere(rng, triplet(h, weak(rng, 1e-5), d)), order * winding_of(h)


@family
def layered_crystals(rng):
    """Layers or chains, often with the Fermi level inside the narrow band across them."""
    across = log_uniform(rng, 1e-4, 0.1)
    hops = rng.permutation([1, rng.choice([1, 1, across]), across])
    h = filled(rng, band(rng, hops), 0.05 * across, rng.choice([across, 1]))
    return anywhere(rng, triplet(h, weak(rng))), winding_of(h)


@family
def chains_paired_along_them(rng):
    """Two sheets touch in a neck, which a nearly polar pairing hides from the subspace."""
    across, axes = rng.uniform(0.03, 0.5), rng.permutation(3)
    h = filled(rng, band(rng, np.array([1, across, across])[axes]), 1e-5, 0.05)
    sideways = log_uniform(rng, 0.02, 0.1)
    d = [wave * (1 if axis == 0 else sideways) for axis, wave in zip(axes, SINES)]
    return anywhere(rng, triplet(h, weak(rng, 1e-5), d)), winding_of(h)


@family
def other_lattices(rng):
    """In the cell of a face-centred, body-centred or sheared lattice. It may hold several zones."""
    shear = np.eye(3, dtype=int) + np.triu(rng.integers(-1, 2, (3, 3)), 1)
    fcc = 1 - np.eye(3, dtype=int)
    basis = [fcc, 2 * fcc - 1, shear, shear.T[::-1]][rng.integers(4)]
    h = filled(rng, band(rng), 1e-4, 1)
    q = triplet(h, weak(rng)).on_cell(basis)
    return anywhere(rng, q), round(np.linalg.det(basis)) * winding_of(h)


@family
def pockets_behind_fermi_surfaces(rng):
    large = [filled(rng, band(rng), 0.1, 1) for _ in range(rng.integers(1, 3))]
    bands = [*large, filled(rng, band(rng), 1e-5, 1e-2)]
    q = direct_sum(*[anywhere(rng, triplet(h, weak(rng))) for h in bands])
    return in_any_basis(rng, q), sum(map(winding_of, bands))


@family
def hybridised_bands(rng):
    """Two Fermi surfaces that would cross, with unequal pairing."""
    h = direct_sum(*[filled(rng, band(rng) * rng.choice([-1, 1]), 0.1, 1) for _ in range(2)])
    h += log_uniform(rng, 0.02, 0.5) * PAULI[0]
    strengths = np.diag([1, rng.uniform(0.1, 1)]) * weak(rng)
    q = h.kron(ONE) + dot_sigma(SINES).map(lambda term: 1j * np.kron(strengths, term))
    return in_any_basis(rng, q), winding_of(h)


@family
def doped_insulators(rng):
    """Odd-parity pairing of a Dirac band (Fu and Berg, arXiv:0912.3294), lightly doped too."""
    mass, pairing = filled(rng, band(rng), 0.01, 1), weak(rng)
    edges = abs(levels(mass)).ravel()
    mu = rng.choice(edges) + log_uniform(rng, 1e-3, 1)
    kinetic = dot_sigma(SINES).map(lambda term: np.kron(PAULI[0], term))
    q = mass * np.kron(PAULI[2], ONE) + kinetic - mu * np.eye(4)
    q += 1j * pairing * np.kron(PAULI[0], ONE)
    return anywhere(rng, q), -round(PARITY @ (edges < np.hypot(mu, pairing)))


def on_fermi_surface(rng, dispersion):
    """A momentum, and the band with its Fermi level through it."""
    k = rng.uniform(0.4, 2.7, 3) * (rng.random(3) < 0.7)
    k[rng.integers(3)] = rng.uniform(0.4, 2.7)
    return k, dispersion - dispersion(k).real.item()


def with_dip(rng, depth):
    """A singlet band whose pairing dips to `depth` at one point, beside a triplet band."""
    k, h = on_fermi_surface(rng, band(rng))
    singlet = h + 1j * weak(rng, 1e-5) * ((3 - sum(COSINES)).moved(-k) + depth)
    other = filled(rng, band(rng), 0.1, 1)
    q = direct_sum(singlet, triplet(other, weak(rng)))
    return in_any_basis(rng, q), winding_of(other)


@family
def small_nodal_loops(rng):
    return with_dip(rng, -log_uniform(rng, 1e-5, 0.1))[0], None


@family
def loops_about_to_open(rng):
    return with_dip(rng, log_uniform(rng, 1e-5, 0.1))


@family
def nodal_points_and_lines(rng):
    """Pairing that lacks a component, or changes sign: point nodes, and pairs of lines."""
    k, h = on_fermi_surface(rng, band(rng))
    vanishing = [wave - wave(k).real.item() for wave in COSINES]
    d = [vanishing[0], vanishing[1] * rng.integers(2), 0 * SINES[2]]
    return anywhere(rng, triplet(h, weak(rng, 1e-5), d)), None
