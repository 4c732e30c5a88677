#include "models/noise.h"

#include "base/error.h"
#include "lattice/sites.h"

#include <math.h>
#include <winding/models.h>

typedef struct {
    wn_field *field;
    double noise;
    uint64_t seed;
} addition;

wn_status noise_check(double noise, wn_error *error) {
    if (noise >= 0 && isfinite(noise))
        return WN_OK;
    return FAIL(error, WN_INVALID, "The noise is %g. Give a finite level of 0 or more.", noise);
}

static void add_noise(const void *argument, size_t first, size_t end, tally *found) {
    (void)found;
    const addition *work = argument;
    int parts = 2 * work->field->n * work->field->n;
    for (size_t site = first; site < end; site++) {
        double *part = (double *)work->field->data + site * parts, drawn[4];
        for (int i = 0; i < parts; i++) {
            if (i % 4 == 0)
                noise_draw(work->seed, NOISE_ENTRIES, site, i / 4, drawn);
            part[i] += work->noise * drawn[i % 4];
        }
    }
}

wn_status wn_field_add_noise(wn_field *field, double noise, uint64_t seed, wn_team *team,
                             wn_error *error) {
    TRY(noise_check(noise, error));
    if (noise == 0)
        return WN_OK;
    addition work = {field, noise, seed};
    return sweep(wn_lattice_sites(&field->lattice), 5.0 * field->n * field->n, add_noise, &work,
                 NULL, team, error);
}

double wn_noise_level(uint64_t seed) {
    double drawn[4];
    noise_draw(seed, NOISE_LEVEL, 0, 0, drawn);
    return drawn[0] + 0.5;
}
