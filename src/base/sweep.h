/* Loops over many like items, in pieces that a team can share, pause and stop. */
#ifndef BASE_SWEEP_H
#define BASE_SWEEP_H

#include <stdbool.h>
#include <stddef.h>
#include <winding/team.h>

/* Frees a variable when it goes out of scope, so that TRY may leave at any point. */
#define SCOPED(release) __attribute__((cleanup(release)))

/* Zeroed memory for a SCOPED(scratch_free) pointer, or NULL. */
void *scratch_alloc(size_t count, size_t size);
void scratch_free(void *address_of_pointer);

enum { TALLY_SIZE = 5 };

/* What a loop finds. It starts as zeros, and pieces are merged in order. */
typedef struct {
    double sum[TALLY_SIZE];
    double most[TALLY_SIZE];
    size_t where[TALLY_SIZE]; /* of `most`; the first, if several tie */
    bool failed;              /* LAPACK gave up */
} tally;

static inline void tally_most(tally *found, int slot, double value, size_t where) {
    if (value > found->most[slot]) {
        found->most[slot] = value;
        found->where[slot] = where;
    }
}

typedef void (*sweep_body)(const void *argument, size_t begin, size_t end, tally *found);

/* Runs `body` over items 0 to count - 1, each of which takes about `nanoseconds`. `total` may be
 * NULL. */
wn_status sweep(size_t count, double nanoseconds, sweep_body body, const void *argument,
                tally *total, wn_team *team, wn_error *error);

#endif
