/* The second pass, which puts each row's numbers in their place. */
#include "formats/table.h"

#include <complex.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PENDING_BYTES = 1 << 18, SITE_TEXT = 32 * TABLE_MAX_COORDINATES };

typedef struct {
    table_rows *table;
    const table_grid *grid;
    const table_reading *reading;
    const array_file *array;
    size_t site_bytes;
    uint8_t *seen; /* a bit for each site */
    wn_complex matrix[WN_MAX_N * WN_MAX_N];

    /* Consecutive sites, gathered for one write. */
    char pending[PENDING_BYTES];
    size_t pending_offset, pending_bytes;
} filler;

static const table_axis *axis_of(const filler *f, int k) {
    return &f->grid->columns[f->reading->axes[k]];
}

static const char *word_for_row(const filler *f) {
    return f->table->array ? "row" : "line";
}

/* In the table's own coordinates, or by its number. */
static char *name_site(char text[SITE_TEXT], const filler *f, size_t site) {
    if (f->reading->in_order) {
        sprintf(text, "%zu", site);
        return text;
    }
    double x[TABLE_MAX_COORDINATES];
    for (int k = f->reading->dim - 1; k >= 0; k--) {
        x[k] = axis_of(f, k)->values[site % axis_of(f, k)->count];
        site /= axis_of(f, k)->count;
    }
    int used = sprintf(text, "(");
    for (int k = 0; k < f->reading->dim; k++)
        used += sprintf(text + used, "%s%g", k ? ", " : "", x[k]);
    sprintf(text + used, ")");
    return text;
}

/* Far from one row to a point, the columns may be no coordinates along the axes at all. */
static const char *further_advice(const filler *f) {
    const table_reading *r = f->reading;
    bool near = r->dim % 2 == 1 && (r->mismatch < 1.25 || r->mismatch == 2);
    return near ? "" : " " TABLE_SKEW_ADVICE;
}

static wn_status flush(filler *f, wn_error *error) {
    size_t bytes = f->pending_bytes;
    f->pending_bytes = 0;
    return write_at(f->array->fd, f->pending_offset, f->pending, bytes, error);
}

static wn_status store_matrix(filler *f, size_t site, wn_error *error) {
    size_t offset = site * f->site_bytes;
    if (offset != f->pending_offset + f->pending_bytes ||
        f->pending_bytes + f->site_bytes > sizeof f->pending) {
        TRY(flush(f, error));
        f->pending_offset = offset;
    }
    table_entries(f->reading, &f->table->header, f->table->values, f->matrix);
    int count = f->reading->n * f->reading->n;
    size_t width = f->site_bytes / (size_t)count; /* a real part comes first in memory */
    for (int k = 0; k < count; k++, f->pending_bytes += width) {
        /* An array has no lines to name, so its sites are checked later, as in any other. */
        bool finite = isfinite(creal(f->matrix[k])) && isfinite(cimag(f->matrix[k]));
        if (!finite && !f->table->array) {
            char name[SITE_TEXT];
            return FAIL(error, WN_INVALID,
                        "The matrix at site %s, in line %zu, is not finite. Look for a division by "
                        "zero there, as where a gap closes.",
                        name_site(name, f, site), f->table->line);
        }
        memcpy(f->pending + f->pending_bytes, &f->matrix[k], width);
    }
    return WN_OK;
}

static wn_status place_row(filler *f, wn_error *error) {
    size_t site = 0;
    for (int k = 0; k < f->reading->dim; k++)
        site = site * axis_of(f, k)->count +
               table_axis_index(axis_of(f, k), creal(f->table->values[f->reading->axes[k]]));
    char name[SITE_TEXT];
    if (f->seen[site / 8] >> site % 8 & 1)
        return FAIL(error, WN_INVALID,
                    "The site %s comes twice, the second time in %s %zu. Give every site of the "
                    "grid one row.%s",
                    name_site(name, f, site), word_for_row(f), f->table->line, further_advice(f));
    f->seen[site / 8] |= 1 << site % 8;
    return store_matrix(f, site, error);
}

static wn_status check_complete(const filler *f, size_t sites, wn_error *error) {
    /* A chain that has lost its first or last row still looks whole. */
    const char *doubt = f->table->doubt.message;
    if (*doubt && f->reading->dim <= 1)
        return FAIL(error, WN_MALFORMED, "%s", doubt);
    if (f->grid->rows >= sites)
        return WN_OK;
    size_t site = 0;
    while (f->seen[site / 8] >> site % 8 & 1)
        site++;
    char name[SITE_TEXT];
    return FAIL(error, WN_INVALID,
                "The site %s is missing: the grid has %zu sites, but the table %zu rows. %s%s",
                name_site(name, f, site), sites, f->grid->rows,
                *doubt ? doubt
                       : "Give every site one row, and check that the file is not cut short.",
                further_advice(f));
}

static wn_status fill(filler *f, size_t sites, wn_error *error) {
    TRY(table_rows_first(f->table, error));
    for (size_t row = 0; !f->table->ended; row++) {
        TRY(f->reading->in_order ? store_matrix(f, row, error) : place_row(f, error));
        TRY(table_rows_next(f->table, error));
    }
    TRY(flush(f, error));
    return check_complete(f, sites, error);
}

wn_status table_fill(table_rows *table, const table_grid *grid, const table_reading *reading,
                     const array_file *array, wn_error *error) {
    filler *f = calloc(1, sizeof *f);
    if (!f)
        return fail_memory(error);
    f->table = table;
    f->grid = grid;
    f->reading = reading;
    f->array = array;
    f->site_bytes = sizeof(double) * (array->shape.is_complex ? 2 : 1) * reading->n * reading->n;
    size_t sites = (size_t)array_bytes(array) / f->site_bytes;
    f->seen = calloc(sites / 8 + 1, 1);
    wn_status status = f->seen ? fill(f, sites, error) : fail_memory(error);
    free(f->seen);
    free(f);
    return status;
}
