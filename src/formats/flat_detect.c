/* Tells a flattened grid from a chain by its data.
 *
 * Where one line of a grid ends, the list goes on with the next line, a step aside. So it has a
 * kink there, which the line's own start, being its periodic continuation, would not give. A chain
 * is as smooth there as anywhere. Third differences see a slight kink in a smooth field, and first
 * ones a kink in a rough field.
 *
 * Two harmonics of a chain can beat in step with the lines, and mimic a modest kink. So that counts
 * only if the planes have one too, and neighbours are alike along all three axes. */
#include "formats/flat.h"
#include "formats/matrix.h"
#include "formats/sites.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_LINES = 8, SAMPLES = 256, WINDOW = WN_MIN_SIDE, ORDERS = 2 };

/* Ratios of mean squares, tuned on flattened Wilson maps and on chains of random harmonics. */
static const double MODEST_KINK = 1.1, PLAIN_KINK = 30, ALIKE = 0.7;

/* Differences below this part of a matrix, in squares, are rounding. */
static const double ROUNDING = 1e-9;

typedef struct {
    const array_file *array;
    const array_layout *chain;
    size_t sites, entries;
    wn_complex *all;     /* the whole chain if it fits a block, or NULL */
    wn_complex *windows; /* room for three */
    wn_error *error;
} list;

static wn_status read_site(const list *l, size_t site, wn_complex *to) {
    if (!l->all)
        return sites_read(l->array, l->chain, &(site_box){{(int)site}, {1}}, to, l->error);
    memcpy(to, l->all + site * l->entries, l->entries * sizeof *to);
    return WN_OK;
}

/* The squared difference of order 1 across b and c, or of order 3 across all four. */
static double difference(const list *l, int order, const wn_complex *a, const wn_complex *b,
                         const wn_complex *c, const wn_complex *d) {
    double sum = 0;
    for (size_t k = 0; k < l->entries; k++)
        sum += modulus_squared(order == 0 ? c[k] - b[k] : d[k] - a[k] - 3 * (c[k] - b[k]));
    return sum;
}

/* The differences at a line's end: to the next line, to its own start, to its own second site in
 * case it has both end points, and within the lines. */
enum { ACROSS, AROUND, AROUND_BOTH_ENDS, WITHIN, PLACES };

static void measure_end(const list *l, int order, double found[PLACES]) {
    size_t n = l->entries;
    const wn_complex *start = l->windows, *end = start + WINDOW * n, *next = end + WINDOW * n;
    const wn_complex *before = end + 2 * n, *last = end + 3 * n;
    found[ACROSS] = difference(l, order, before, last, next, next + n);
    found[AROUND] = difference(l, order, before, last, start, start + n);
    found[AROUND_BOTH_ENDS] = difference(l, order, before, last, start + n, start + 2 * n);
    found[WITHIN] = order == 0 ? difference(l, 0, last, before, last, last) +
                                     difference(l, 0, next, next, next + n, next)
                               : difference(l, 1, end, end + n, before, last) +
                                     difference(l, 1, next, next + n, next + 2 * n, next + 3 * n);
    found[WITHIN] = found[WITHIN] / 2 + ROUNDING * matrix_scale_squared(next, l->chain->n);
}

static double kink_of(const double found[PLACES]) {
    return found[ACROSS] / fmax(fmin(found[AROUND], found[AROUND_BOTH_ENDS]), found[WITHIN]);
}

/* Spreads the samples over a range without falling into step with its divisors. */
static size_t spread(size_t sample, size_t range) {
    return range <= SAMPLES ? sample
                            : (size_t)(fmod((double)sample * M_SQRT1_2, 1) * (double)range);
}

/* The kink between lines of `length` sites that lie `stride` apart in the list. It is 0 unless a
 * quarter of the ends have one, since a chain may well jump here and there. */
static wn_status measure_kink(const list *l, size_t length, size_t stride, double *kink) {
    size_t ends = l->sites / length - stride, samples = ends < SAMPLES ? ends : SAMPLES;
    double sums[ORDERS][PLACES] = {0}, found[PLACES];
    size_t kinked[ORDERS] = {0};
    for (size_t sample = 0; sample < samples; sample++) {
        size_t end = spread(sample, ends), first = end / stride * length * stride + end % stride;
        const size_t starts[] = {0, length - WINDOW, length};
        for (size_t k = 0; k < 3 * WINDOW; k++)
            TRY(read_site(l, first + (starts[k / WINDOW] + k % WINDOW) * stride,
                          l->windows + k * l->entries));
        for (int order = 0; order < ORDERS; order++) {
            measure_end(l, order, found);
            kinked[order] += kink_of(found) > 1;
            for (int place = 0; place < PLACES; place++)
                sums[order][place] += found[place];
        }
    }
    *kink = 0;
    for (int order = 0; order < ORDERS; order++)
        *kink = 4 * kinked[order] > samples ? fmax(*kink, kink_of(sums[order])) : *kink;
    return WN_OK;
}

/* Whether neighbours along an axis differ less than sites picked at random. */
static wn_status are_alike(const list *l, size_t length, size_t stride, bool *alike) {
    double near = 0, far = 0;
    wn_complex *a = l->windows, *b = a + l->entries, *c = b + l->entries;
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        size_t site = spread(sample, l->sites) % l->sites;
        site -= site / stride % length == length - 1 ? stride : 0;
        TRY(read_site(l, site, a));
        TRY(read_site(l, site + stride, b));
        TRY(read_site(l, sample * sample * 2654435761U % 4294967291U % l->sites, c));
        near += difference(l, 0, a, a, b, a);
        far += difference(l, 0, a, a, c, a);
    }
    *alike = near < ALIKE * far;
    return WN_OK;
}

static wn_status try_planes(const list *l, size_t line, size_t lines, bool *found) {
    double kink;
    TRY(measure_kink(l, lines, line, &kink));
    const size_t lengths[] = {line, lines, l->sites / line / lines};
    *found = kink > MODEST_KINK;
    for (size_t axis = 0, stride = 1; *found && axis < 3; stride *= lengths[axis++])
        TRY(are_alike(l, lengths[axis], stride, found));
    return WN_OK;
}

static wn_status search(const list *l, int sides[3]) {
    for (size_t line = WINDOW; line <= l->sites / FEWEST_LINES; line++) {
        double kink = 0;
        if (l->sites % line == 0)
            TRY(measure_kink(l, line, 1, &kink));
        size_t all_lines = l->sites / line;
        for (size_t lines = WINDOW; kink > MODEST_KINK && lines <= all_lines / WINDOW; lines++) {
            bool found = false;
            if (all_lines % lines == 0)
                TRY(try_planes(l, line, lines, &found));
            if (!found)
                continue;
            memcpy(sides, (int[]){(int)(all_lines / lines), (int)lines, (int)line}, sizeof(int[3]));
            return WN_OK;
        }
        sides[2] = kink > PLAIN_KINK && !sides[2] ? (int)line : sides[2];
    }
    return WN_OK;
}

wn_status flat_detect(const array_file *array, const array_layout *chain, int sides[3],
                      wn_error *error) {
    list l = {.array = array, .chain = chain, .error = error};
    l.sites = (size_t)chain->lattice.size[0];
    l.entries = (size_t)chain->n * (size_t)chain->n;
    size_t room = l.entries * 3 * WINDOW, whole = l.sites * l.entries;
    l.windows = malloc(sizeof *l.windows * (room + (whole <= SITES_BLOCK_ENTRIES ? whole : 0)));
    if (!l.windows)
        return fail_memory(error);
    wn_status status = WN_OK;
    if (whole <= SITES_BLOCK_ENTRIES) {
        l.all = l.windows + room;
        status = sites_read(array, chain, &(site_box){{0}, {(int)l.sites}}, l.all, error);
    }
    sides[0] = sides[1] = sides[2] = 0;
    if (status == WN_OK)
        status = search(&l, sides);
    free(l.windows);
    return status;
}
