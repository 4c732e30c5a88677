#include "topology/continuum/finite.h"

#include "base/error.h"
#include "lattice/matrix.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In units of the largest entry: what a Fourier transform leaves of a coefficient that is zero. */
static const double TRANSFORM_ROUNDING = 2e-15;

double finite_hopping_size(const finite_field *field, size_t hopping) {
    double sum = 0;
    for (int i = 0; i < field->model.n * field->model.n; i++)
        sum += complex_norm2(tight_binding_matrix(&field->model, hopping)[i] / field->unit);
    return sqrt(sum);
}

double finite_slope(const finite_field *field, int axis) {
    const wn_tight_binding *model = &field->model;
    double sum = 0;
    for (size_t hopping = 0; hopping < model->count; hopping++)
        sum += abs(model->cells[hopping][axis]) *
               matrix_norm_bound(model->n, tight_binding_matrix(model, hopping));
    return sum;
}

/* Sets the unit and the reach, and moves hoppings up to a size of `negligible` into the error. */
static void settle(finite_field *field, double negligible) {
    wn_tight_binding *model = &field->model;
    size_t entries = (size_t)model->n * model->n, kept = 0;
    double largest = 0;
    for (size_t i = 0; i < 2 * entries * model->count; i++)
        largest = fmax(largest, fabs(((const double *)model->matrices)[i]));
    field->unit = isnormal(largest) ? ldexp(1, ilogb(largest)) : 1;
    for (size_t hopping = 0; hopping < model->count; hopping++) {
        double size = finite_hopping_size(field, hopping);
        if (size <= negligible) {
            field->error += size * field->unit;
            continue;
        }
        for (int a = 0; a < 3; a++)
            for (int b = 0; b < 3; b++)
                field->dispersion[a][b] +=
                    size * size * model->cells[hopping][a] * model->cells[hopping][b];
        memmove(model->cells[kept], model->cells[hopping], sizeof *model->cells);
        memmove(tight_binding_matrix(model, kept++), tight_binding_matrix(model, hopping),
                entries * sizeof(wn_complex));
    }
    model->count = kept;
    for (int axis = 0; axis < model->dim; axis++) {
        field->reach[axis] = tight_binding_reach(model, axis);
        if (field->reach[axis] > LONGEST_HOP)
            finite_free(field);
    }
}

wn_status finite_from_model(finite_field *field, const wn_tight_binding *model, wn_error *error) {
    *field = (finite_field){0};
    TRY(tight_binding_merge(&field->model, model, error));
    settle(field, 0);
    return WN_OK;
}

/* sqrt 2 (c cos nk + s sin nk) = ((c - i s) exp(ink) + (c + i s) exp(-ink)) / sqrt 2 */
static void to_exponentials(int entries, wn_complex *cosine, wn_complex *sine) {
    for (int i = 0; i < entries; i++) {
        wn_complex c = cosine[i], is = complex_times(I, sine[i]);
        cosine[i] = M_SQRT1_2 * (c - is);
        sine[i] = M_SQRT1_2 * (c + is);
    }
}

wn_status finite_from_fourier(finite_field *field, const grid *fourier, double uncertainty,
                              wn_error *error) {
    const wn_lattice *modes = &fourier->lattice;
    wn_tight_binding *model = &field->model;
    *field = (finite_field){.error = uncertainty};
    TRY(wn_tight_binding_alloc(model, modes->dim, fourier->n, grid_sites(fourier), error));
    for (size_t mode = 0; mode < model->count; mode++)
        grid_expand(fourier, grid_at(fourier, mode), tight_binding_matrix(model, mode));
    for (int axis = 0; axis < modes->dim; axis++)
        for (cursor at = cursor_at(modes, 0); at.site < model->count; cursor_next(&at)) {
            int index = at.x[axis];
            model->cells[at.site][axis] = index % 2 ? mode_number(index) : -mode_number(index);
            if (index % 2)
                to_exponentials(model->n * model->n, tight_binding_matrix(model, at.site),
                                tight_binding_matrix(model, at.site + at.stride[axis]));
        }
    settle(field, TRANSFORM_ROUNDING * model->n);
    return WN_OK;
}

void finite_free(finite_field *field) {
    wn_tight_binding_free(&field->model);
    *field = (finite_field){0};
}
