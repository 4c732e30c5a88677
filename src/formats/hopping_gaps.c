/* Tells a model whose zeros were left out from one that has lost rows. */
#include "formats/matrix.h"
#include "formats/notes.h"
#include "formats/wannier.h"

/* Beside the rounding of six decimals. */
static const double TOLERANCE = 1e-4, ROUNDING = 2e-6;

/* A model counts as Hermitian but for lost rows if it has this many whole pairs for each. */
enum { PAIRS_PER_LOSS = 2 };

typedef struct {
    size_t zeros, missing, missing_before_last; /* rows; the last vector is the file's last */
    size_t conjugate, unequal, lonely;          /* nonzero hoppings, by their partner at -R */
    size_t first_lonely;
    bool vectors_paired;
} census;

static void count_entry(const hopping_table *table, size_t entry, const size_t *opposite,
                        census *c) {
    const wn_tight_binding *model = &table->model;
    size_t n = (size_t)model->n;
    wn_complex value = model->matrices[entry];
    if (!hoppings_is_marked(table, entry)) {
        c->missing++;
        c->missing_before_last += entry / (n * n) + 1 < model->count;
        return;
    }
    c->zeros += value == 0;
    size_t partner = opposite ? (*opposite * n + entry % n) * n + entry / n % n : 0;
    if (value == 0 || (opposite && partner == entry))
        return;
    if (!opposite || !hoppings_is_marked(table, partner))
        c->first_lonely = c->lonely++ ? c->first_lonely : entry;
    else if (modulus_squared(value - conj(model->matrices[partner])) <=
             TOLERANCE * TOLERANCE * modulus_squared(value) + ROUNDING * ROUNDING)
        c->conjugate++;
    else
        c->unequal++;
}

static census take_census(const hopping_table *table) {
    const wn_tight_binding *model = &table->model;
    size_t entries = (size_t)model->n * (size_t)model->n, opposite;
    census c = {.vectors_paired = true};
    for (size_t k = 0; k < model->count; k++) {
        const int *cell = model->cells[k];
        bool paired = hoppings_find(table, (int[]){-cell[0], -cell[1], -cell[2]}, &opposite);
        c.vectors_paired &= paired;
        for (size_t entry = 0; entry < entries; entry++)
            count_entry(table, k * entries + entry, paired ? &opposite : NULL, &c);
    }
    return c;
}

wn_status wannier_check_gaps(const hopping_table *table, size_t declared, bool counted,
                             json_t *notes, wn_error *error) {
    const wn_tight_binding *model = &table->model;
    census c = take_census(table);
    char name[HOPPING_NAME_SIZE];
    size_t entry;
    /* A file that prints its zeros, or is whole up to its last vector, leaves none out. */
    bool dense = !counted && (c.missing <= c.zeros ||
                              (c.missing_before_last == 0 && model->count > 2 && model->n > 1));
    if (dense && hoppings_find_unmarked(table, &entry))
        return FAIL(error, WN_MALFORMED,
                    "The file is cut short or lacks a row: there is none for %s, though it has "
                    "the other zeros. Give every row, or leave out all that are zero.",
                    hoppings_name(name, table, entry));
    bool lost_vectors = !counted && (!c.vectors_paired || (dense && (c.zeros || model->n > 1)));
    if (model->count < declared && lost_vectors)
        return FAIL(error, WN_MALFORMED,
                    "The file is cut short: it has %zu of the %zu lattice vectors that its header "
                    "declares. Save or copy it again, or correct the header.",
                    model->count, declared);
    bool may_have_lost = !counted && (c.missing > 0 || declared == 0);
    if (may_have_lost && c.lonely > 0 && c.unequal == 0 &&
        c.conjugate >= 2 * PAIRS_PER_LOSS * c.lonely)
        return FAIL(error, WN_MALFORMED,
                    "The file is cut short or lacks a row: H is Hermitian, but for the conjugate "
                    "of the hopping for %s. If that is meant to be zero, add it as a row of zeros.",
                    hoppings_name(name, table, c.first_lonely));
    if (c.missing > 0 || model->count < declared)
        NOTE(notes, "The hoppings that the file leaves out were taken as zero.");
    if (c.lonely > 0 && c.unequal == 0 && (c.missing > 0 || declared == 0))
        NOTE(notes,
             "The hopping for %s has no conjugate at -R, and none was added, so H is not "
             "Hermitian. If the file lists each bond once, add the conjugates.",
             hoppings_name(name, table, c.first_lonely));
    return WN_OK;
}
