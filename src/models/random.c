/* exp(amplitude X), where X is Gaussian in u(n), with eigenvalues of mean square 1. For su(n) its
 * trace is taken out. */
#include "base/error.h"
#include "lattice/matrix.h"
#include "lattice/sites.h"
#include "models/noise.h"

#include <math.h>
#include <string.h>
#include <winding/models.h>

/* Far past the point where the field is fully random. Squaring loses a digit per factor of ten. */
static const double MAX_AMPLITUDE = 1e6;

/* The series is exact to rounding for a matrix of this norm. */
static const double SERIES_NORM = 0.25;
enum { SERIES_ORDER = 12 };

typedef struct {
    wn_field *field;
    bool special;
    double amplitude;
    uint64_t seed;
} sampling;

/* Box and Muller's transform. The result has mean square 1. */
static wn_complex gaussian(const double uniform[2]) {
    double radius = sqrt(-log(uniform[0] + 0.5)), angle = 2 * M_PI * uniform[1];
    return __builtin_complex(radius * cos(angle), radius * sin(angle));
}

static void draw_algebra(const sampling *work, size_t site, wn_complex *x) {
    int n = work->field->n, used = 0;
    double scale = work->amplitude / sqrt(n), drawn[4];
    wn_complex trace = 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++, used += 2) {
            if (used % 4 == 0)
                noise_draw(work->seed, NOISE_ALGEBRA, site, used / 4, drawn);
            wn_complex entry = scale * gaussian(drawn + used % 4);
            x[i * n + j] = entry;
            x[j * n + i] = i == j ? __builtin_complex(0.0, M_SQRT2 * cimag(entry)) : -conj(entry);
        }
        trace += x[i * n + i];
    }
    for (int i = 0; work->special && i < n; i++)
        x[i * n + i] -= trace / n;
}

/* By scaling and squaring. It overwrites x. */
static void exponentiate(int n, wn_complex *x, wn_complex *result) {
    wn_complex product[n * n];
    double norm2 = 0;
    for (int i = 0; i < n * n; i++)
        norm2 += complex_norm2(x[i]);
    int squarings = 0;
    if (sqrt(norm2) > SERIES_NORM)
        frexp(sqrt(norm2) / SERIES_NORM, &squarings);
    double scale = ldexp(1, -squarings);
    for (int i = 0; i < n * n; i++)
        product[i] = x[i] *= scale;
    for (int order = SERIES_ORDER; order > 0; order--) {
        double inverse = 1.0 / order;
        for (int i = 0; i < n * n; i++)
            result[i] = inverse * product[i];
        for (int i = 0; i < n; i++)
            result[i * n + i] += 1;
        if (order > 1)
            matrix_product(n, x, result, product);
    }
    for (; squarings > 0; squarings--) {
        matrix_product(n, result, result, product);
        memcpy(result, product, sizeof product);
    }
}

/* In su(2), x^2 = -angle^2. */
static void exponentiate_su2(const wn_complex *x, wn_complex *result) {
    double angle = sqrt(complex_norm2(x[0]) + complex_norm2(x[1]));
    double sinc = angle > 0 ? sin(angle) / angle : 1, cosine = cos(angle);
    for (int i = 0; i < 4; i++)
        result[i] = sinc * x[i] + (i % 3 == 0 ? cosine : 0);
}

static void fill(const void *argument, size_t first, size_t end, tally *found) {
    (void)found;
    const sampling *work = argument;
    int n = work->field->n;
    wn_complex x[n * n];
    for (size_t site = first; site < end; site++) {
        wn_complex *g = work->field->data + site * n * n;
        draw_algebra(work, site, x);
        if (n == 2 && work->special)
            exponentiate_su2(x, g);
        else
            exponentiate(n, x, g);
    }
}

wn_status wn_model_random(wn_field *field, const wn_lattice *lattice, int n, bool special,
                          double amplitude, uint64_t seed, wn_team *team, wn_error *error) {
    *field = (wn_field){0};
    if (!(amplitude >= 0 && amplitude <= MAX_AMPLITUDE))
        return FAIL(error, WN_INVALID,
                    "The amplitude is %g. Give one from 0 to %g; at 3 the field is fully random.",
                    amplitude, MAX_AMPLITUDE);
    TRY(wn_field_alloc(field, lattice, n, error));
    sampling work = {field, special, amplitude, seed};
    return sites_fill(field, 100 + 15.0 * n * n * n, fill, &work, team, error);
}
