#include "base/error.h"
#include "lattice/sites.h"

#include <winding/models.h>

typedef struct {
    wn_field *field;
    const wn_function *function;
} sampling;

static void fill(const void *argument, size_t first, size_t end, tally *found) {
    (void)found;
    const sampling *work = argument;
    const wn_lattice *lattice = &work->field->lattice;
    int entries = work->field->n * work->field->n, x[WN_MAX_DIM], changed = 0;
    double k[WN_MAX_DIM] = {0};
    wn_lattice_coordinates(lattice, first, x);
    for (size_t site = first; site < end; site++, changed = coordinates_next(lattice, x)) {
        for (int axis = changed; axis < lattice->dim; axis++)
            k[axis] = wn_lattice_momentum(lattice, axis, x[axis]);
        work->function->evaluate(work->function->self, k, work->field->data + site * entries);
    }
}

wn_status wn_model_sample(wn_field *field, const wn_lattice *lattice, const wn_function *function,
                          wn_team *team, wn_error *error) {
    *field = (wn_field){0};
    if (function->dim != lattice->dim)
        return FAIL(error, WN_INVALID,
                    "The model has %d axes and the lattice %d. Give one side for each axis of the "
                    "model.",
                    function->dim, lattice->dim);
    TRY(wn_field_alloc(field, lattice, function->n, error));
    sampling work = {field, function};
    /* The cost is unknown, and a sum over thousands of hoppings must not hold up a cancel. */
    return sites_fill(field, 500.0 * field->n * field->n, fill, &work, team, error);
}
