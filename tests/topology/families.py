"""Families of fields whose winding number is known by construction.

Each draws (array, winding) or (array, winding, open axes) from a generator. The winding is None
where there is none. Most are too coarse, too noisy or too near a transition on purpose.
"""
import numpy as np

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
UNITS = np.concatenate([np.eye(2)[None], 1j * PAULI])
FAMILIES = {}


def family(make):
    FAMILIES[make.__name__.replace("_", " ")] = make
    return make


def momenta(rng, sides, dim=3, open_axes=()):
    """A lattice with sides from a range: cubic or not, through k = 0, between, or anywhere."""
    shape = rng.integers(*sides, dim if rng.random() < 0.4 else 1, endpoint=True) + np.zeros(
        dim, int
    )
    shifts = [np.zeros(dim), np.full(dim, 0.5), rng.random(dim)][rng.integers(3)]
    axes = [
        np.linspace(-np.pi, np.pi, n)
        if axis in open_axes
        else np.pi * (2 * (np.arange(n) + s) / n - 1)
        for axis, (n, s) in enumerate(zip(shape, shifts))
    ]
    return np.stack(np.meshgrid(*axes, indexing="ij"), -1)


def log_uniform(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high)))


def gaussian(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def quaternion(scalar, vector):
    return np.tensordot(np.concatenate([scalar[..., None], vector], -1), UNITS, 1)


def unitarise(q):
    left, _, right = np.linalg.svd(q)
    return left @ right


def exp_i(hermitian):
    values, vectors = np.linalg.eigh(hermitian)
    return (vectors * np.exp(1j * values)[..., None, :]) @ vectors.conj().swapaxes(-1, -2)


def diagonal(*blocks):
    n = sum(block.shape[-1] for block in blocks)
    whole, start = np.zeros(blocks[0].shape[:-2] + (n, n), complex), 0
    for block in blocks:
        end = start + block.shape[-1]
        whole[..., start:end, start:end], start = block, end
    return whole


def gauge(rng, k, n, strength):
    """A smooth unitary field that can be shrunk to 1."""
    waves = np.concatenate([np.cos(k), np.sin(k)], -1)
    a = np.tensordot(waves, gaussian(rng, waves.shape[-1], n, n), 1)
    return exp_i(strength * (a + a.conj().swapaxes(-1, -2)) / (7 * np.sqrt(n)))


def dirac(k, m, r=1.0, second=0.0):
    """The Wilson map with a Wilson parameter, and second neighbours that keep its transitions."""
    lift = 1 - np.cos(k)
    mass = m - r * (lift + second * np.sin(k) ** 2).sum(-1)
    return quaternion(mass, np.sin(k) * (1 + 0.5 * second * np.cos(k)))


def dirac_winding(m):
    return [0, 1, -2, 1, 0][np.searchsorted([0, 2, 4, 6], m)]


def mass_near_transition(rng, low, high):
    return 2 * rng.integers(4) + rng.choice([-1, 1]) * log_uniform(rng, low, high)


def quaternion_noise(rng, k, size):
    r = size * (rng.random(k.shape[:-1] + (4,)) - 0.5)
    return quaternion(r[..., 0], r[..., 1:])


def hedgehog(offset, angle):
    """Winds once if `angle` falls from pi at the centre to 0 far away."""
    radius = np.linalg.norm(offset, axis=-1, keepdims=True) + 1e-300
    return quaternion(-np.cos(angle), np.sin(angle)[..., None] * offset / radius)


def skyrmion(rng, k, size, centre):
    """Winds once within a distance of 2.5 of its centre, and is -1 beyond."""
    offset = (k - centre + np.pi) % (2 * np.pi) - np.pi
    r = np.linalg.norm(offset, axis=-1) + 1e-9
    tail = 2 * np.arctan((size / r) ** rng.integers(1, 3))
    return hedgehog(offset, tail * np.cos(np.pi / 2 * np.minimum(r / 2.5, 1)) ** 2)


@family
def near_a_transition(rng):
    m, r, second = (
        mass_near_transition(rng, 0.01, 1),
        log_uniform(rng, 0.4, 3),
        rng.choice([0, 0.4]),
    )
    return dirac(momenta(rng, (4, 14)), m * r, r, second), dirac_winding(m)


@family
def the_same_unitarised(rng):
    q, winding = near_a_transition(rng)
    return unitarise(q), winding


@family
def partly_flattened(rng):
    q, winding = near_a_transition(rng)
    return q / np.abs(np.linalg.det(q))[..., None, None] ** rng.uniform(0.1, 0.6), winding


@family
def noisy(rng):
    m, k = mass_near_transition(rng, 0.02, 1), momenta(rng, (4, 14))
    gap = abs(m - 2 * round(m / 2))
    return dirac(k, m) + quaternion_noise(rng, k, gap * rng.uniform(0.1, 1)), dirac_winding(m)


@family
def noisy_then_unitarised(rng):
    q, winding = noisy(rng)
    return unitarise(q), winding


@family
def unitarised_then_noisy(rng):
    q, winding = the_same_unitarised(rng)
    return q + quaternion_noise(rng, q[..., 0], log_uniform(rng, 0.01, 0.7)), winding


@family
def noise_above_the_gap(rng):
    """The winding of the clean model: a verdict may withhold it, but must not contradict it."""
    m, k = mass_near_transition(rng, 0.01, 0.3), momenta(rng, (4, 14))
    return dirac(k, m) + quaternion_noise(rng, k, rng.uniform(0.2, 1)), dirac_winding(m)


@family
def higher_windings(rng):
    """Wrapped up to three times per axis, but never past what the lattice can tell apart."""
    k, m = momenta(rng, (4, 16)), rng.choice([1, 3, 5]) + rng.uniform(-0.8, 0.8)
    wraps = np.minimum(rng.integers(1, 4, 3), np.array(k.shape[:3]) // 2)
    q = dirac(k * wraps, m)
    return unitarise(q) if rng.random() < 0.3 else q, dirac_winding(m) * wraps.prod()


@family
def products(rng):
    k, masses = momenta(rng, (5, 16)), rng.uniform(-1, 7, rng.integers(2, 4))
    q = np.eye(2)
    for m in masses:
        q = q @ dirac(k + rng.uniform(0, 2 * np.pi, 3), m)
    return unitarise(q) if rng.random() < 0.4 else q, sum(map(dirac_winding, masses))


@family
def skyrmions(rng):
    """From a quarter of a cell to a few cells in size, alone or on a field that winds itself."""
    k = momenta(rng, (6, 24))
    size = log_uniform(rng, 0.25, 4) * 2 * np.pi / min(k.shape[:3])
    q = skyrmion(rng, k, size, rng.uniform(-np.pi, np.pi, 3) * rng.integers(2))
    return (q, 1) if rng.random() < 0.6 else (q @ unitarise(dirac(k, 3)), -1)


@family
def tiny_skyrmions(rng):
    """From a twentieth of a cell to a quarter: only a faint tail reaches the sites."""
    k = momenta(rng, (6, 16))
    size = log_uniform(rng, 0.05, 0.25) * 2 * np.pi / min(k.shape[:3])
    return skyrmion(rng, k, size, rng.uniform(-np.pi, np.pi, 3) * rng.integers(2)), 1


@family
def dressed_sums(rng):
    """N from 3 to 7, with equal blocks, a winding determinant, and no block structure to see."""
    k, masses = momenta(rng, (5, 10)), rng.uniform(-1, 7, rng.integers(1, 4))
    masses[1:] = masses[0] if rng.random() < 0.3 else masses[1:]
    phase = np.exp(1j * k @ rng.integers(-1, 2, 3))[..., None, None]
    q = diagonal(*[dirac(k, m) for m in masses], phase)
    q = gauge(rng, k, q.shape[-1], rng.random()) @ q @ unitarise(gaussian(rng, *q.shape[-2:]))
    return unitarise(q) if rng.random() < 0.4 else q, sum(map(dirac_winding, masses))


@family
def one_narrow_block(rng):
    """A block near a transition beside a tame one, which any estimate gets right."""
    k, m = momenta(rng, (5, 10)), mass_near_transition(rng, 0.02, 0.3)
    narrow = dirac(k, m) if rng.random() < 0.5 else unitarise(dirac(k, m))
    tame = dirac(k, 1) + quaternion_noise(rng, k, rng.choice([0, 0.5]))
    q = diagonal(narrow * log_uniform(rng, 0.01, 3), tame)
    return unitarise(q) if rng.random() < 0.4 else q, dirac_winding(m) + 1


@family
def badly_scaled(rng):
    """Between constant matrices that are far from unitary, at any overall size."""
    k, m = momenta(rng, (5, 12)), mass_near_transition(rng, 0.1, 1)
    left, right = (gaussian(rng, 2, 2) * [1, log_uniform(rng, 1e-3, 1)] for _ in range(2))
    return left @ dirac(k, m) @ right.T * 10.0 ** rng.integers(-200, 200), dirac_winding(m)


@family
def large_matrices(rng):
    k, masses = momenta(rng, (5, 8)), rng.choice([-1, 1, 3, 5], rng.choice([4, 6, 8]))
    q = diagonal(*[dirac(k, m + rng.uniform(-0.3, 0.3)) for m in masses])
    left, right = unitarise(gaussian(rng, 2, *q.shape[-2:]))
    return left @ q @ right, sum(map(dirac_winding, masses))


@family
def floquet_loops(rng):
    """A Chern band's phase is wound once in a period; time is the open third axis."""
    k, m = momenta(rng, (6, 20), open_axes=[2]), rng.choice([-3, -1, 1, 3]) + rng.uniform(-0.9, 0.9)
    d = np.stack([np.sin(k[..., 0]), np.sin(k[..., 1]), m + np.cos(k[..., :2]).sum(-1)], -1)
    turns, chern = rng.integers(1, 3), -np.sign(m) * (abs(m) < 2)
    angle = turns * (k[..., 2] + np.pi) / 2
    q = quaternion(
        np.cos(angle), np.sin(angle)[..., None] * d / np.linalg.norm(d, axis=-1)[..., None]
    )
    q = q * np.exp(1j * angle)[..., None, None] if rng.random() < 0.5 else q
    return q, int(turns * chern), [2]


@family
def solitons_in_a_box(rng):
    k = momenta(rng, (6, 24), open_axes=[0, 1, 2])
    return skyrmion(rng, k, log_uniform(rng, 0.3, 2), rng.uniform(-0.5, 0.5, 3)), 1, [0, 1, 2]


@family
def chains(rng):
    """One axis: the winding counts the roots of a polynomial that lie inside the unit circle."""
    z = np.exp(1j * momenta(rng, (4, 60), dim=1))
    radii = 1 + rng.choice([-1, 1], 3) * [log_uniform(rng, 0.02, 0.9) for _ in range(3)]
    roots = (radii * np.exp(2j * np.pi * rng.random(3)))[: rng.integers(1, 4)]
    q = ((z - roots).prod(-1, keepdims=True) / z)[..., None]
    return unitarise(q) if rng.random() < 0.3 else q, int((abs(roots) < 1).sum()) - 1


@family
def five_axes(rng):
    k, m = momenta(rng, (5, 7), dim=5), rng.choice([-1, 1, 3, 5]) + rng.uniform(-0.9, 0.9)
    pairs = [(PAULI[0], s) for s in PAULI] + [(s, np.eye(2)) for s in PAULI[1:]]
    gamma = np.array([np.kron(a, b) for a, b in pairs])
    mass = (m - 5 + np.cos(k).sum(-1))[..., None, None]
    return mass * np.eye(4) + 1j * np.tensordot(np.sin(k), gamma, 1), [0, 1, -4, 6][int(m / 2 + 1)]


@family
def gapless(rng):
    """Dirac points, nodal rings and nodal surfaces, anywhere between the sites."""
    k = momenta(rng, (4, 14)) + rng.uniform(-0.2, 0.2, 3)
    ring = np.cos(k).sum(-1) - rng.uniform(1.5, 2.9) + 1j * np.sin(k[..., 2])
    q = [
        dirac(k, 2 * rng.integers(4)),
        ring[..., None, None],
        diagonal(ring[..., None, None], dirac(k, 1)),
        quaternion(0 * ring.real, np.sin(k) - [0, 0, rng.random()]),
        dirac(k, 3) * ring.real[..., None, None],
    ][rng.integers(5)]
    return unitarise(q) if rng.random() < 0.4 else q, None


@family
def not_periodic(rng):
    """Orbitals at their true positions, or a zone that is too short."""
    k, axis = momenta(rng, (6, 16)), rng.integers(3)
    if rng.random() < 0.5:
        k[..., axis] *= rng.uniform(0.15, 0.7)
        return dirac(k, 1), None
    return (
        dirac(k, 1) @ diagonal(*np.exp(1j * np.multiply.outer([0, 0.5], k[..., axis, None, None]))),
        None,
    )


@family
def white_noise(rng):
    dim = rng.choice([1, 3, 3])
    shape, n = momenta(rng, (4, 8), dim).shape[:-1], rng.integers(1, 6)
    q = [
        gaussian(rng, *shape, n, n),
        rng.normal(size=shape + (n, n)) + 0j,
        quaternion(rng.normal(size=shape), rng.normal(size=shape + (3,))),
    ][rng.integers(3)]
    return unitarise(q) if rng.random() < 0.5 else q, None


def paper_start(rng):
    return int(rng.choice([10, 20])), int(rng.choice([-1, 1, 3])), min(1.0, rng.uniform(0, 1.2))


@family
def noisy_starts(rng):
    """The paper's, with the strongest noise more often than it has."""
    side, m, noise = paper_start(rng)
    field = {"model": "wilson", "L": side, "m": m, "noise": noise, "seed": int(rng.integers(1e9))}
    return {"field": field}, dirac_winding(m)


@family
def noisy_starts_unitarised(rng):
    side, m, noise = paper_start(rng)
    k = np.stack(np.meshgrid(*[np.arange(side) * 2 * np.pi / side] * 3, indexing="ij"), -1)
    return unitarise(dirac(k, m) + quaternion_noise(rng, k, noise)), dirac_winding(m)


def formula_job(rng, scalar, vector, flatten=False):
    """The job for scalar + i vector.sigma, on a lattice that is far too coarse."""
    parts = [f"({part})" for part in [scalar, *vector]]
    norm = "/sqrt(" + "+".join(f"{part}^2" for part in parts) + ")" if flatten else ""
    terms = [
        {"times": unit + part + norm, "pauli": pauli}
        for unit, part, pauli in zip(["", "i*", "i*", "i*"], parts, "0xyz")
    ]
    return {"field": {"model": "formula", "L": int(rng.integers(4, 13)), "terms": terms}}


def angles(rng, wraps=(1, 1, 1)):
    shifts = rng.uniform(0, 2 * np.pi, 3) * rng.integers(2)
    return [f"({wrap}*k{axis}+{shift})" for wrap, axis, shift in zip(wraps, "xyz", shifts)]


def lift(k):
    return "(" + "+".join(f"1-cos{angle}" for angle in k) + ")"


@family
def formulas_near_a_transition(rng):
    m, r, k = mass_near_transition(rng, 0.003, 1), log_uniform(rng, 0.3, 10), angles(rng)
    job = formula_job(rng, f"{r}*({m}-{lift(k)})", [f"sin{a}" for a in k], rng.random() < 0.5)
    return job, dirac_winding(m)


@family
def aliased_formulas(rng):
    """Wrapped so often along one axis that the job's lattice sees another field."""
    wraps = rng.permutation([rng.integers(3, 26), rng.integers(1, 3), 1])
    m, k = rng.choice([1, 3, 5]) + rng.uniform(-0.5, 0.5), angles(rng, wraps)
    job = formula_job(rng, f"{m}-{lift(k)}", [f"sin{a}" for a in k], rng.random() < 0.5)
    return job, dirac_winding(m) * wraps.prod()


@family
def formulas_with_a_narrow_bump(rng):
    """A Gaussian or Lorentzian bump, 0.05 to 0.5 wide, inverts the mass at one Dirac point."""
    k = angles(rng)
    square = f"2*{lift(k)}/{log_uniform(rng, 0.05, 0.5) ** 2}"
    bump = rng.choice([f"exp(-{square})", f"1/(1+{square})"])
    scalar = f"2*{bump}-1-{lift(k)}"
    return formula_job(rng, scalar, [f"sin{a}" for a in k], rng.random() < 0.3), 1


@family
def gapless_formulas(rng):
    """Dirac points, zeros that the field touches without turning, and narrow dips to zero."""
    k, other = angles(rng), lift(angles(rng))
    factor = rng.choice([other, f"sqrt({other}+1e-30)", f"(1-exp(-{other}*{rng.uniform(2, 200)}))"])
    if rng.random() < 0.4:
        m, factor = 2 * rng.integers(4), "1"
    else:
        m = rng.choice([-1, 1, 3])
    vector = [f"{factor}*sin{a}" for a in k]
    return formula_job(rng, f"{factor}*({m}-{lift(k)})", vector), None


@family
def flattened_gapless_formulas(rng):
    k = [f"(k{axis}+{rng.uniform(0, 6)})" for axis in "xyz"]
    return formula_job(rng, f"{2 * rng.integers(4)}-{lift(k)}", [f"sin{a}" for a in k], True), None


def random_series(rng, k, band, *shape):
    """A real Fourier series of size one, with a few waves up to `band` along each axis."""
    waves = rng.integers(-band, band + 1, (6, k.shape[-1]))
    phases = k @ waves.T + rng.uniform(0, 2 * np.pi, 6)
    return np.tensordot(np.cos(phases), rng.normal(size=(6, *shape)), 1) / np.sqrt(3)


@family
def warped(rng):
    """Seen through a smooth change of coordinates, which leaves no finite series."""
    k, m = momenta(rng, (6, 20)), mass_near_transition(rng, 0.02, 1)
    bent = k + rng.uniform(0, 0.6) * random_series(rng, k, 1, 3)
    q = dirac(bent, m) * np.exp(rng.random() * random_series(rng, k, 1, 1, 1))
    return unitarise(q) if rng.random() < 0.5 else q, dirac_winding(m)


@family
def warped_and_gapless(rng):
    k, r = momenta(rng, (6, 20)), log_uniform(rng, 0.5, 2)
    bent = k + rng.uniform(0.05, 0.6) * random_series(rng, k, 1, 3)
    q = dirac(bent, 2 * r * rng.integers(4), r)
    q = q + quaternion_noise(rng, k, rng.choice([0, 0, 0.01, 0.1]))
    return unitarise(q) if rng.random() < 0.5 else q, None


@family
def long_range_hopping(rng):
    """Hoppings that fall off exponentially, so that the series never ends."""
    k, m, decay = momenta(rng, (6, 20)), mass_near_transition(rng, 0.02, 1), rng.uniform(0.1, 0.7)
    q = dirac(2 * np.arctan((1 + decay) / (1 - decay) * np.tan(k / 2)), m)
    return unitarise(q) if rng.random() < 0.4 else q, dirac_winding(m)


@family
def hopf_maps(rng):
    k, powers = momenta(rng, (6, 20)), rng.integers(1, 4, 2)
    m = rng.choice([-1, 1, 3, 5]) + rng.uniform(-0.8, 0.8)
    q = dirac(k, m)
    u, v = q[..., 0, 0] ** powers[0], q[..., 0, 1] ** powers[1]
    q = np.stack([np.stack([u, v], -1), np.stack([-v.conj(), u.conj()], -1)], -2)
    return unitarise(q) if rng.random() < 0.4 else q, dirac_winding(m) * powers.prod()


@family
def powers(rng):
    """A unitary field to the power p winds p times as often, as does a long Floquet evolution."""
    k, power = momenta(rng, (6, 28)), rng.integers(2, 7)
    m = rng.choice([-1, 1, 3]) + rng.uniform(-0.5, 0.5)
    return np.linalg.matrix_power(unitarise(dirac(k, m)), power), dirac_winding(m) * power


@family
def stepwise_drives(rng):
    """Four hopping steps, each a full transfer (Rudner and others, 2013): an anomalous loop."""
    k = momenta(rng, (6, 24))
    time, sense = 4 * ((k[..., 2] + np.pi) / (2 * np.pi) % 1), rng.choice([-1, 1])
    q = np.eye(2)
    for step, bond in enumerate([(0, 0), (1, 0), (1, 1), (0, 1)][::sense]):
        angle, phase = np.pi / 2 * np.clip(time - step, 0, 1), k[..., :2] @ bond
        axis = np.stack([np.cos(phase), np.sin(phase), 0 * phase], -1)
        q = quaternion(np.cos(angle), -np.sin(angle)[..., None] * axis) @ q
    return q, sense


@family
def point_gaps(rng):
    """A complex energy inside the spectrum of a non-Hermitian model: no quaternion."""
    k, m = momenta(rng, (5, 12)), rng.choice([-1, 1, 3]) + rng.uniform(-0.7, 0.7)
    gap = abs(m - 2 * round(m / 2))
    q = dirac(k, m) + 0.95 * gap * rng.random() * unitarise(gaussian(rng, 2, 2))
    return unitarise(q) if rng.random() < 0.4 else q, dirac_winding(m)


@family
def winding_determinants(rng):
    k, m = momenta(rng, (6, 14)), rng.choice([-1, 1, 3]) + rng.uniform(-0.7, 0.7)
    turns = rng.integers(-2, 3, (3, 2)) * (rng.random(2) < 0.7)
    q = dirac(k, m) * np.exp(1j * k @ turns)[..., None, :]
    return unitarise(q) if rng.random() < 0.4 else q, dirac_winding(m)


@family
def small_rings_of_zeros(rng):
    """A complex energy just inside the spectrum leaves a loop of zeros smaller than a cell."""
    k, size = momenta(rng, (5, 12)), log_uniform(rng, 0.02, 0.5)
    k = k + rng.uniform(0, 0.3) * random_series(rng, k, 1, 3) * rng.integers(2)
    ring = np.linalg.norm(np.sin(k / 2), axis=-1) ** 2 * 4 - size**2 + 1j * np.sin(k[..., 2])
    q = diagonal(ring[..., None, None], dirac(k, 1))
    return unitarise(q) if rng.random() < 0.3 else q, None


@family
def rapid_chains(rng):
    """A phase that winds many times, and unevenly: in places by over half a turn per site."""
    k = momenta(rng, (8, 60), dim=1)
    if rng.random() < 0.5:
        z, count = np.exp(1j * k), rng.integers(2, 9)
        roots = rng.uniform(0.3, 0.97, count) * np.exp(2j * np.pi * rng.random(count))
        return ((z - roots) / (1 - z * roots.conj())).prod(-1)[..., None, None], count
    turns = int(rng.integers(1, len(k) // 3)) * rng.choice([-1, 1])
    phase = turns * k[..., 0] + len(k) * rng.uniform(0.02, 0.2) * random_series(rng, k, 2)
    size = np.exp(rng.integers(2) * 0.3 * random_series(rng, k, 2))
    return (size * np.exp(1j * phase))[..., None, None], turns
