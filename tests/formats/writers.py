"""Fields and models without symmetries, and the ways in which people save them as text."""
import csv
import io

import numpy as np


def unitary_field(shape, n, seed=1):
    """A smooth field that differs under every transposition, reflection and shift."""
    random = np.random.default_rng(seed)
    k = np.meshgrid(*[2 * np.pi * np.arange(side) / side for side in shape], indexing="ij")

    def matrix():
        return random.normal(size=(n, n)) + 1j * random.normal(size=(n, n))

    h = matrix() + sum(np.exp(1j * axis)[..., None, None] * matrix() for axis in k) / 4
    angles, vectors = np.linalg.eigh((h + h.conj().swapaxes(-1, -2)) / np.sqrt(n))
    return (vectors * np.exp(1j * angles)[..., None, :]) @ vectors.conj().swapaxes(-1, -2)


def polar(q):
    left, _, right = np.linalg.svd(q)
    return left @ right


def components(g):
    parts = g[..., 0, 0].real, g[..., 0, 1].imag, g[..., 0, 1].real, g[..., 0, 0].imag
    return np.stack(parts, -1)


def momenta(shape, start=-np.pi):
    return [start + 2 * np.pi * np.arange(side) / side for side in shape]


def momentum_list(shape, start=-np.pi):
    return np.stack(np.meshgrid(*momenta(shape, start), indexing="ij"), -1).reshape(-1, len(shape))


def savetxt(values, fmt="%.18e", **options):
    return saved(np.savetxt, values, fmt, **options)


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


def sites(g):
    """The indices and the flattened matrix of each site."""
    return [(x, [complex(z) for z in g[x].flat]) for x in np.ndindex(g.shape[:-2])]


def pairs(z):
    return f"{z.real!r} {z.imag!r}"


def table(g, entry=pairs, separator=" ", coordinate=str, row="{}\n"):
    cells = ([*map(coordinate, x), *map(entry, matrix)] for x, matrix in sites(g))
    return "".join(row.format(separator.join(line)) for line in cells)


def columns(g, first=0):
    """Indices, then pairs of real and imaginary part."""
    return np.array([[*np.add(x, first), *np.array(m).view(float)] for x, m in sites(g)])


def column_names(g):
    n = range(1, g.shape[-1] + 1)
    entries = [f"{part}(g{i}{j})" for i in n for j in n for part in ("Re", "Im")]
    return [*"xyzuv"[: g.ndim - 2], *entries]


def complex_columns(g):
    return np.array([[*x, *matrix] for x, matrix in sites(g)])


def with_momenta(g):
    values, dim = columns(g), g.ndim - 2
    values[:, :dim] = (2 * np.pi * values[:, :dim] / g.shape[:dim] - np.pi).round(3)
    return values


def spreadsheet(g, delimiter=",", mark=".", **options):
    file = io.StringIO()
    rows = [[f"{value:.17g}".replace(".", mark) for value in row] for row in columns(g, 1)]
    blank = [""] * len(rows[0])
    title = ["3D field, größe 1.5", *blank[1:]]
    csv.writer(file, delimiter=delimiter, **options).writerows(
        [title, blank, column_names(g), *rows, blank]
    )
    return file.getvalue()


def fortran(value):
    return f"{value:24.16E}".replace("E", "D")


def fortran_complex(z):
    return f"({fortran(z.real)}  ,{fortran(z.imag)}  )"


def wrapped(g):
    """Four numbers to a line, as compilers with a right margin write them."""
    lines = []
    for row in columns(g, 1):
        lines += ["".join(map(fortran, row[k : k + 4])) for k in range(0, len(row), 4)]
    return "\n".join(["4 4 4 2 0.5", *lines])


def spaced(z, unit, real=repr):
    return f"{real(z.real)} {'-' if z.imag < 0 else '+'} {real(abs(z.imag))}{unit}"


def mathematica(z):
    return spaced(z, "*I", lambda value: f"{value:.16e}".replace("e", "*^"))


def pandas(g, names):
    rows = [[k, *row] for k, row in enumerate(columns(g).tolist())]
    return "".join(",".join(map(str, row)) + "\n" for row in [["", *names], *rows])


def commented(g):
    lines = table(g).splitlines()
    remarks = ["! a", "% b", "// c", "(* d *)", "# e 1 2 3", ""]
    return "".join(f"{line} {remarks[k % 6]}\n{remarks[k % 5]}\n\n" for k, line in enumerate(lines))


TEXTS = {
    "fortran": lambda g: table(g, fortran_complex, "", lambda j: f"{j + 1:12}"),
    "fortran wrapped": wrapped,
    "c++": lambda g: table(g, lambda z: f"({z.real!r},{z.imag!r})"),
    "python": lambda g: table(g, repr, ", "),
    "python tuples": lambda g: table(g, repr, ", ", row="({})\n"),
    "python lists": lambda g: str([[*x, *matrix] for x, matrix in sites(g)]),
    "julia": lambda g: table(g, lambda z: spaced(z, "im"), "\t"),
    "matlab": lambda g: table(g, lambda z: f"{z.real!r}{z.imag:+}i", ","),
    "mathematica table": lambda g: table(g, mathematica, "\t"),
    "mathematica blanks": lambda g: table(g, mathematica),
    "mathematica csv": lambda g: table(g, lambda z: f'"{mathematica(z)}"', ","),
    "mathematica lists": lambda g: table(g, mathematica, ", ", row="{{{}}}\n"),
    "mathematica put": lambda g: "{" + table(g, mathematica, ",\n ", row="{{{}}}, ")[:-2] + "}",
    "comments": commented,
    "sizes first": lambda g: f"{len(g)}\n{g.shape[-1]}\n" + table(g),
    "typographic minus": lambda g: table(g).replace("-", "−").replace(" ", "\u00a0"),
    "old mac": lambda g: table(g, row="{}\r"),
    "bars": lambda g: table(g, separator=" | ", row="| {} |\n"),
    "csv": spreadsheet,
    "csv quoted": lambda g: spreadsheet(g, quoting=csv.QUOTE_ALL),
    "decimal commas": lambda g: spreadsheet(g, ";", ","),
    "decimal commas quoted": lambda g: spreadsheet(g, ",", ","),
    "decimal commas blanks": lambda g: table(g).replace(".", ","),
    "decimal commas complex": lambda g: table(g, repr, ";").replace(".", ","),
    "pandas": lambda g: pandas(g, column_names(g)),
    "pandas unnamed": lambda g: pandas(g, range(len(column_names(g)))),
}

TABLES = {name: lambda g, text=text: text(g).encode() for name, text in TEXTS.items()} | {
    "savetxt": lambda g: saved(np.savetxt, columns(g), header=" ".join(column_names(g))),
    "savetxt from 1": lambda g: saved(np.savetxt, columns(g, 1), delimiter=","),
    "savetxt complex": lambda g: saved(np.savetxt, complex_columns(g)),
    "savetxt momenta": lambda g: saved(np.savetxt, with_momenta(g)),
    "shuffled": lambda g: saved(np.savetxt, np.random.default_rng(1).permutation(columns(g))),
    "utf-8 with mark": lambda g: table(g).encode("utf-8-sig"),
    "utf-16": lambda g: spreadsheet(g, "\t", ",").encode("utf-16"),
    "utf-16 without mark": lambda g: table(g).encode("utf-16-be"),
    "utf-32": lambda g: table(g).encode("utf-32"),
    "windows-1252": lambda g: spreadsheet(g, ";").encode("cp1252"),
}


def nested(g, entry, brackets="[]"):
    if np.ndim(g) == 0:
        return entry(complex(g))
    return brackets[0] + ", ".join(nested(part, entry, brackets) for part in g) + brackets[1]


def octave_sizes(shape):
    if len(shape) == 2:
        return f"# rows: {shape[0]}\n# columns: {shape[1]}\n"
    return f"# ndims: {len(shape)}\n {' '.join(map(str, shape))}\n"


def octave_variable(name, value):
    """A dict is a struct, and an array of objects a cell array."""
    head = f"# name: {name}\n# type: "
    if isinstance(value, dict):
        inner = "".join(octave_variable(*member) for member in value.items())
        return f"{head}scalar struct\n# ndims: 2\n 1 1\n# length: {len(value)}\n{inner}\n\n"
    if np.ndim(value) == 0:
        return f"{head}scalar\n{value}\n\n\n"
    value = np.atleast_2d(value)
    if value.dtype == object:
        inner = "".join(octave_variable("<cell-element>", cell) for cell in value.ravel("F"))
        return f"{head}cell\n{octave_sizes(value.shape)}{inner}\n\n"
    kind, entry = (
        ("complex ", "({0.real!r},{0.imag!r})") if value.dtype == complex else ("", "{!r}")
    )
    rows = value if value.ndim == 2 else value.ravel("F")[:, None]
    text = "".join(" " + " ".join(map(entry.format, row)) + "\n" for row in rows.tolist())
    return f"{head}{kind}matrix\n{octave_sizes(value.shape)}{text}\n\n"


def octave_text(arrays):
    return "# Created by Octave 7.3.0\n" + "".join(octave_variable(*a) for a in arrays.items())


def cells(g):
    """An array of matrices."""
    result = np.empty(g.shape[:-2], object)
    for x in np.ndindex(result.shape):
        result[x] = g[x]
    return result


def ssh_hoppings():
    hop = np.array([[0, 1.5], [0, 0]], complex)
    return {(-1, 0, 0): hop.T, (0, 0, 0): np.array([[0, 1 + 0j], [1, 0]]), (1, 0, 0): hop}


def hopping_rows(matrix):
    n = range(len(matrix))
    return [
        f"{i + 1:5}{j + 1:5}{matrix[i, j].real:12.6f}{matrix[i, j].imag:12.6f}"
        for j in n
        for i in n
    ]


def cell_text(cell):
    return "".join(f"{r:5}" for r in cell)


def counts_and_weights(model, weights):
    lines = [f"{len(next(iter(model.values()))):12}", f"{len(model):12}"]
    return lines + [cell_text(weights[k : k + 15]) for k in range(0, len(weights), 15)]


def hr_text(model, weights, reorder=list):
    """`model` maps R to H(R), which is written multiplied by its weight."""
    rows = []
    for (cell, matrix), weight in zip(model.items(), weights):
        rows += [cell_text(cell) + row for row in hopping_rows(matrix * weight)]
    head = [" written on  1Jan2026 at 12:00:00 ", *counts_and_weights(model, weights)]
    return "\n".join([*head, *reorder(rows), ""])


def tb_text(model, weights):
    lines = [" written on  1Jan2026", "1.0 0.0 0.0", "0.0 1.0 0.0", "0.0 0.0 1.0"]
    lines += counts_and_weights(model, weights)
    for rest in "", 4 * "  0.1E+00":
        for (cell, matrix), weight in zip(model.items(), weights):
            lines += ["", cell_text(cell), *(row + rest for row in hopping_rows(matrix * weight))]
    return "\n".join([*lines, ""])


def wsvec_text(model, shifts=lambda cell, i, j: [(0, 0, 0)]):
    lines = ["## written on  1Jan2026 at 12:00:00  with use_ws_distance=.true."]
    for cell, matrix in model.items():
        for i, j in np.ndindex(matrix.shape):
            moves = shifts(cell, i, j)
            lines += [cell_text([*cell, i + 1, j + 1]), f"{len(moves):5}", *map(cell_text, moves)]
    return "\n".join([*lines, ""])
