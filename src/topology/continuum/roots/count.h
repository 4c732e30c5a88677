/* The winding number of a finite field on one or three axes, from its roots. */
#ifndef TOPOLOGY_COUNT_H
#define TOPOLOGY_COUNT_H

#include "topology/continuum/descent.h"
#include "topology/continuum/finite.h"

#include <winding/flow.h>

enum { MOST_COUNTS = 3 };

typedef struct {
    bool tried;
    bool out_of_work; /* a limit ended it, or kept it from starting */
    size_t points;    /* eigenproblems, of finished counts and others */
    int finished;
    struct {
        int direction[3];
        int winding;
    } counts[MOST_COUNTS];
    bool has_determinant;
    int determinant[3]; /* the windings of det q along the axes */
} root_report;

/* Whether there are at least `least` counts, and all give one integer. */
bool roots_agree(const root_report *report, int least);

typedef struct {
    const finite_field *field;
    landscape land;
    double zero; /* a gap up to this is closed */
    const int
        *known; /* NULL, or an integer from another method. One count that equals it suffices. */
    wn_isa isa;
} count_request;

/* Counts along two directions, and lowers `gap` by what the roots show. It stops at a zero. */
wn_status roots_count(root_report *report, gap_point *gap, const count_request *request,
                      wn_team *team, wn_error *error);

/* The most time that a count may take, as it reckons time. */
#define COUNT_MOST_NANOSECONDS 1.2e11

#endif
