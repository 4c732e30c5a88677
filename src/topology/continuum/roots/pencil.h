/* A finite field as a polynomial along one direction.
 *
 * With k = u a + v b + (shift + theta) direction, where a and b are two of the axes, the field is
 * q = z^lowest (p_0 + p_1 z + ... + p_degree z^degree) in z = exp(i theta). Each p_j is a Fourier
 * series in u and v. (a, b, direction) is a right-handed basis of the reciprocal lattice, so the
 * winding number in (u, v, theta) is that in k. */
#ifndef TOPOLOGY_PENCIL_H
#define TOPOLOGY_PENCIL_H

#include "topology/continuum/finite.h"

/* The directions whose components are 0, 1 or -1, up to their sign. */
enum { DIRECTIONS = 13 };

/* Of the eigenproblem. One of this size takes 20 ms and 1 MB. */
enum { LARGEST_PENCIL = 256 };

typedef struct {
    int direction[3], across[2]; /* `across` names the axes a and b */
    double shift;                /* keeps z = 1, where q is inverted, off all points of symmetry */
    int lowest, degree;
    int size; /* degree times N: the number of roots */
    int reach[2];
    wn_tight_binding terms; /* over the field's unit, with cells (j, R.a, R.b) in rising order */
} pencil;

/* Fills in all but the terms. */
void pencil_plan(pencil *line, const finite_field *field, const int direction[3]);
wn_status pencil_fill(pencil *line, const finite_field *field, wn_error *error);
void pencil_free(pencil *line);

/* Plans the pencils that are not too large, best first, and returns their number. */
int pencil_plan_all(pencil lines[DIRECTIONS], const finite_field *field);

/* The rough time for the roots at one point and for its links. */
double pencil_nanoseconds(const pencil *line);

/* The momentum on the unit circle that is nearest to the root z = (w + 1) / (w - 1). */
void pencil_momentum(const pencil *line, const double uv[2], wn_complex w, double k[WN_MAX_DIM]);

#endif
