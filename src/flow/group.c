#include "flow/group.h"

#include "base/error.h"
#include "lattice/matrix.h"
#include "lattice/sites.h"
#include "lattice/unitarise.h"

#include <math.h>

/* Squared. It admits the rounding of a long flow; wn_field_unitarise repairs anything worse. */
static const double TOLERANCE2 = 1e-9 * 1e-9;

typedef struct {
    const wn_field *field;
    bool wants_determinant;
} inspection;

/* The tally marks the first site of each kind. */
enum { NOT_UNITARY, NOT_SPECIAL };

static bool is_su2(const wn_complex *g) {
    double excess = complex_norm2(g[0]) + complex_norm2(g[1]) - 1;
    return excess * excess + complex_norm2(g[3] - conj(g[0])) + complex_norm2(g[2] + conj(g[1])) <=
           TOLERANCE2 / 16;
}

static bool is_unitary(int n, const wn_complex *g) {
    double distance2 = 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++) {
            wn_complex overlap = i == j ? -1 : 0;
            for (int k = 0; k < n; k++)
                overlap += complex_times(g[i * n + k], conj(g[j * n + k]));
            distance2 += complex_norm2(overlap);
        }
    }
    return distance2 <= n * TOLERANCE2;
}

static void inspect(const void *argument, size_t first, size_t end, tally *found) {
    const inspection *work = argument;
    int n = work->field->n;
    for (size_t site = first; site < end; site++) {
        const wn_complex *g = work->field->data + site * n * n;
        if (n == 2 && is_su2(g))
            continue;
        if (!is_unitary(n, g)) {
            tally_most(found, NOT_UNITARY, 1, site);
            return;
        }
        if (work->wants_determinant && found->most[NOT_SPECIAL] == 0 &&
            !is_special(n, determinant_miss2(n, g), SPECIAL_TO_ROUNDING))
            tally_most(found, NOT_SPECIAL, 1, site);
    }
}

wn_status flow_settle_group(wn_group *group, const wn_field *field, wn_team *team,
                            wn_error *error) {
    int n = field->n;
    inspection work = {field, *group != WN_GROUP_U};
    tally found;
    TRY(sweep(wn_lattice_sites(&field->lattice), 0.5 * n * n * (n + 1), inspect, &work, &found,
              team, error));
    char name[SITE_NAME_SIZE];
    if (found.most[NOT_UNITARY] > 0) {
        lattice_name_site(&field->lattice, found.where[NOT_UNITARY], name);
        return FAIL(error, WN_INVALID,
                    "The matrix at %s is not unitary. Pass the field through wn_field_unitarise.",
                    name);
    }
    bool special = found.most[NOT_SPECIAL] == 0;
    if (*group == WN_GROUP_SU && !special) {
        lattice_name_site(&field->lattice, found.where[NOT_SPECIAL], name);
        return FAIL(error, WN_INVALID,
                    "The field is not in SU(%d): the determinant at %s has the phase %.3g. Use the "
                    "group U, or leave the choice automatic.",
                    n, name,
                    carg(matrix_determinant(n, field->data + found.where[NOT_SPECIAL] * n * n)));
    }
    if (*group == WN_GROUP_AUTO)
        *group = special && n > 1 ? WN_GROUP_SU : WN_GROUP_U;
    return WN_OK;
}
