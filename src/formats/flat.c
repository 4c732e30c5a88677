#include "formats/flat.h"

#include "formats/matrix.h"
#include "formats/sites.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What the other axes may be, the most usual first. */
static const char *const INNER[] = {"", "ij", "q", "c", "ijc", "cij", "i", "j"};

bool flat_as_chain(const array_shape *shape, size_t sites, const char *axes, array_layout *chain) {
    char letters[2 * LAYOUT_MAX_RANK] = "";
    if (axes) {
        size_t before = strcspn(axes, LAYOUT_LATTICE_LETTERS);
        snprintf(letters, sizeof letters, "%.*sx%.4s", (int)fmin((double)before, 4), axes,
                 axes + before + strspn(axes + before, LAYOUT_LATTICE_LETTERS));
        return layout_parse(shape, letters, chain, NULL) == WN_OK &&
               (size_t)chain->lattice.size[0] == sites;
    }
    for (int axis = 0; axis < shape->rank; axis++)
        for (size_t k = 0; k < sizeof INNER / sizeof *INNER; k++) {
            if (shape->size[axis] != sites || strlen(INNER[k]) + 1 != (size_t)shape->rank)
                continue;
            /* The parts come last unless they cannot, or the sites lie between them and i. */
            const char *inner = shape->rank == 4 && axis % 2 == 1 && k == 4 ? "cij" : INNER[k];
            snprintf(letters, sizeof letters, "%.*sx%s", axis, inner, inner + axis);
            if (layout_parse(shape, letters, chain, NULL) == WN_OK &&
                (shape->is_complex || !layout_is_scalar(chain) || chain->part >= 0))
                return true;
        }
    return false;
}

void flat_lattice_letters(const char *axes, char letters[LAYOUT_MAX_RANK + 1]) {
    const char *run = axes ? axes + strcspn(axes, LAYOUT_LATTICE_LETTERS) : "";
    snprintf(letters, LAYOUT_MAX_RANK + 1, "%.*s", (int)strspn(run, LAYOUT_LATTICE_LETTERS), run);
}

void flat_spell(const array_layout *chain, const char *letters, char axes[LAYOUT_MAX_RANK + 1]) {
    size_t length = 0;
    for (const char *letter = chain->axes; *letter; letter++)
        for (const char *c = *letter == 'x' ? letters : (char[]){*letter, '\0'}; *c; c++)
            if (length < LAYOUT_MAX_RANK)
                axes[length++] = *c;
    axes[length] = '\0';
}

wn_status flat_restore(array_file *array, const array_layout *chain, const char *letters,
                       const int sides[WN_MAX_DIM], array_layout *layout, wn_error *error) {
    int dim = (int)strlen(letters), at = chain->lattice_axis[0];
    array_shape *shape = &array->shape;
    memmove(shape->size + at + dim, shape->size + at + 1,
            (size_t)(shape->rank - at - 1) * sizeof *shape->size);
    shape->rank += dim - 1;
    char in_memory[LAYOUT_MAX_RANK + 1] = "", axes[LAYOUT_MAX_RANK + 1];
    for (int k = 0; k < dim; k++) {
        in_memory[k] = letters[array->column_major ? dim - 1 - k : k];
        shape->size[at + k] =
            (size_t)sides[strcspn(LAYOUT_LATTICE_LETTERS, (char[]){in_memory[k], 0})];
    }
    flat_spell(chain, in_memory, axes);
    return layout_parse(shape, axes, layout, error);
}

/* Finding the lines.
 *
 * Where one line of a flattened grid ends, the list goes on with the next line, a step aside. So it
 * has a kink there, which the line's own start, being its periodic continuation, would not give. A
 * chain is as smooth there as anywhere. Each of some line ends votes, so that a few true jumps do
 * not count. Third differences see a slight kink in a smooth field, and first ones a kink in a
 * rough field. */
enum { FEWEST_LINES = 8, MOST_VOTERS = 128, WINDOW = 4, ORDERS = 2 };

/* A kink is this much larger, in squares, than the differences that it is compared with. */
static const double KINK = 1.2, ROUNDING = 1e-9;

typedef struct {
    const array_file *array;
    const array_layout *chain;
    size_t entries;
    wn_complex *start, *end, *next; /* WINDOW sites each, from the line and from the next */
} line_end;

/* The squared difference of order 1 across b and c, or of order 3 across all four. */
static double difference(const line_end *e, int order, const wn_complex *a, const wn_complex *b,
                         const wn_complex *c, const wn_complex *d) {
    double sum = 0;
    for (size_t k = 0; k < e->entries; k++)
        sum += modulus_squared(order == 0 ? c[k] - b[k] : d[k] - a[k] - 3 * (c[k] - b[k]));
    return sum;
}

static bool has_kink(const line_end *e, int order) {
    size_t n = e->entries;
    const wn_complex *s = e->start, *t = e->end, *u = e->next;
    double across = difference(e, order, t + 2 * n, t + 3 * n, u, u + n);
    /* With both end points, the line's last site is its first again. */
    double around = fmin(difference(e, order, t + 2 * n, t + 3 * n, s, s + n),
                         difference(e, order, t + 2 * n, t + 3 * n, s + n, s + 2 * n));
    double within =
        order == 0 ? difference(e, 0, t, t + 2 * n, t + 3 * n, t) + difference(e, 0, u, u, u + n, u)
                   : difference(e, 1, t, t + n, t + 2 * n, t + 3 * n) +
                         difference(e, 1, u, u + n, u + 2 * n, u + 3 * n);
    double scale = matrix_scale_squared(u, e->chain->n);
    return across > KINK * fmax(around, within / 2) + ROUNDING * scale;
}

static wn_status read_window(const line_end *e, int first, wn_complex *to, wn_error *error) {
    return sites_read(e->array, e->chain, &(site_box){{first}, {WINDOW}}, to, error);
}

/* By how many standard deviations the votes pass those of noise, which are at most a quarter. 0
 * without a majority. */
static wn_status weigh_length(const line_end *e, int length, double *weight, wn_error *error) {
    int lines = e->chain->lattice.size[0] / length, votes[ORDERS] = {0};
    int voters = lines - 1 < MOST_VOTERS ? lines - 1 : MOST_VOTERS;
    for (int k = 0; k < voters; k++) {
        int line = (int)((long long)k * (lines - 1) / voters);
        TRY(read_window(e, line * length, e->start, error));
        TRY(read_window(e, (line + 1) * length - WINDOW, e->end, error));
        TRY(read_window(e, (line + 1) * length, e->next, error));
        for (int order = 0; order < ORDERS; order++)
            votes[order] += has_kink(e, order);
    }
    double most = fmax(votes[0], votes[1]);
    *weight = 2 * most > voters ? (most - voters / 4.0) / sqrt(voters * 3 / 16.0) : 0;
    return WN_OK;
}

wn_status flat_find_lines(const array_file *array, const array_layout *chain, int *length,
                          wn_error *error) {
    static const double CONVINCING = 4;
    line_end e = {array, chain, (size_t)chain->n * (size_t)chain->n, NULL, NULL, NULL};
    e.start = malloc(sizeof *e.start * 3 * WINDOW * e.entries);
    if (!e.start)
        return fail_memory(error);
    e.end = e.start + WINDOW * e.entries;
    e.next = e.end + WINDOW * e.entries;
    wn_status status = WN_OK;
    int sites = chain->lattice.size[0];
    *length = 0;
    for (int side = WINDOW; status == WN_OK && !*length && side <= sites / FEWEST_LINES; side++) {
        double weight = 0;
        if (sites % side == 0)
            status = weigh_length(&e, side, &weight, error);
        *length = weight > CONVINCING ? side : 0;
    }
    free(e.start);
    return status;
}
