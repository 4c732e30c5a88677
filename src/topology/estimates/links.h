/* How a field changes from site to site. Sizes are chords: 2 sin(a / 2) for a turn by an angle a.
 */
#ifndef TOPOLOGY_LINKS_H
#define TOPOLOGY_LINKS_H

#include "topology/estimates/polar_grid.h"
#include "topology/thresholds.h"

typedef struct {
    double chord; /* the largest turn of the polar factor, */
    size_t site;  /* from this site */
    int axis;     /* to the next along this axis */
    /* The largest sqrt(chord^2 + (s - s')^2 / s s'), over singular values s and s' of equal rank.
     * It also sees a zero that q touches without turning. */
    double change;
    double rms_chord;
    double rough_share; /* of links that turn by more than a right angle */
} link_report;

double chord_to_angle(double chord);

/* `changes`, unless NULL, receives the square of each link's change, at site * dim + axis. */
wn_status links_measure(link_report *report, const polar_grid *polar, float *changes, wn_team *team,
                        wn_error *error);

/* Marks the cell above a site as at least `factor` times too large. */
void links_demand(float *changes, int dim, size_t site, double factor);

/* sum_i weights[i] f(x + first + i) along an axis */
void links_difference(const grid *field, const cursor *at, int axis, int first,
                      const double *weights, int count, double *result);

/* The size of the difference of order 4 or 6. It is the second largest over the axes, so that a
 * kink across one plane, as between two steps of a drive, does not count. */
double links_central_difference(const grid *field, const cursor *at, int order);

/* A spike is a site where the field has a feature no wider than the spacing: all that a grid sees
 * of a skyrmion smaller than a cell. */
typedef struct {
    bool found;
    size_t site; /* the strongest */
} spike_report;

/* `sigma` gives the field's scale at each site, or is NULL for a unitary one. The links around a
 * spike get a large value in `changes`, unless that is NULL. */
wn_status links_find_spike(spike_report *report, const grid *field, const polar_grid *sigma,
                           float *changes, wn_team *team, wn_error *error);

#endif
