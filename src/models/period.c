#include "models/period.h"

#include "lattice/matrix.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_WRAPS = 32 };

/* Past this the elimination could overflow, and is given up. */
static const long long LARGEST_ENTRY = 1 << 30;

/* Euclid's algorithm between a hop and the row of a triangular basis that starts at `axis`. */
static bool reduce(int dim, int axis, long long *row, long long *hop) {
    while (hop[axis] != 0) {
        long long quotient = row[axis] / hop[axis];
        for (int i = axis; i < dim; i++) {
            long long rest = row[i] - quotient * hop[i];
            row[i] = hop[i];
            hop[i] = rest;
            if (llabs(rest) > LARGEST_ENTRY)
                return false;
        }
    }
    return true;
}

long long period_copies_of_model(const wn_tight_binding *model) {
    long long basis[WN_MAX_DIM][WN_MAX_DIM] = {{0}}, volume = 1;
    for (size_t hopping = 0; hopping < model->count; hopping++) {
        long long hop[WN_MAX_DIM];
        for (int axis = 0; axis < model->dim; axis++)
            hop[axis] = model->cells[hopping][axis];
        for (int axis = 0; axis < model->dim; axis++)
            if (!reduce(model->dim, axis, basis[axis], hop))
                return 1;
    }
    for (int axis = 0; axis < model->dim; axis++)
        volume *= llabs(basis[axis][axis]);
    return volume ? volume : 1;
}

/* At the origin, where models like to put their features, and at two points with no symmetry. */
static bool repeats_after(const wn_function *function, const double *shift) {
    int entries = function->n * function->n;
    wn_complex here[entries], there[entries];
    for (int probe = 0; probe < 3; probe++) {
        double k[WN_MAX_DIM], moved[WN_MAX_DIM], size = 0, change = 0;
        for (int axis = 0; axis < WN_MAX_DIM; axis++) {
            k[axis] = probe == 2 ? 1e-3 * (axis + 1) : remainder(1.7 * probe + M_E * (axis + 1), 6);
            moved[axis] = remainder(k[axis] + shift[axis], 2 * M_PI);
        }
        function->evaluate(function->self, k, here);
        function->evaluate(function->self, moved, there);
        for (int i = 0; i < entries; i++) {
            size = fmax(size, cabs(here[i]));
            change += cabs(here[i] - there[i]);
        }
        if (!(change <= 1e-12 * size))
            return false;
    }
    return true;
}

long long period_copies_of_function(const wn_function *function, const wn_lattice *lattice) {
    int dim = function->dim, wraps[WN_MAX_DIM] = {0};
    long long copies = 1, halves = 1;
    for (int axis = 0; axis < dim; axis++) {
        double shift[WN_MAX_DIM] = {0};
        shift[axis] = 1;
        if (repeats_after(function, shift))
            return 1;
        for (wraps[axis] = lattice->open[axis] ? 1 : MOST_WRAPS; wraps[axis] > 1; wraps[axis]--) {
            shift[axis] = 2 * M_PI / wraps[axis];
            if (repeats_after(function, shift))
                break;
        }
        copies *= wraps[axis];
    }
    for (int corner = 1; corner < 1 << dim; corner++) {
        double shift[WN_MAX_DIM] = {0};
        bool periodic = true;
        for (int axis = 0; axis < dim; axis++) {
            shift[axis] = corner >> axis & 1 ? M_PI / wraps[axis] : 0;
            periodic &= shift[axis] == 0 || !lattice->open[axis];
        }
        halves += periodic && repeats_after(function, shift);
    }
    return copies * halves;
}
