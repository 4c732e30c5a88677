/* The three estimates of the winding number. Every grid here is unitary, and periodic unless
 * stated. */
#ifndef TOPOLOGY_ESTIMATES_H
#define TOPOLOGY_ESTIMATES_H

#include "topology/estimates/boundary.h"

typedef enum { EXACT_NONE, EXACT_DETERMINANT, EXACT_DEGREE, EXACT_SPECTRAL_GAPS } exact_method;

typedef struct {
    exact_method method;
    bool defined;
    int winding;
    /* Spectral gaps only, in radians: how near an eigenphase comes to a cube's cut, and the largest
     * Berry flux through a plaquette. */
    double margin, flux;
} exact_count;

/* On an uneven mesh the Fourier derivative is no better than a central difference of order 10. */
typedef enum { DERIVATIVE_FOURIER, DERIVATIVE_UNEVEN, DERIVATIVE_PAPER } derivative_kind;

typedef struct {
    bool made;
    wn_lattice lattice;
    exact_count exact;
    double spectral; /* with Fourier derivatives */
    double paper;    /* the paper's W at eta = 1 */
    int determinant[WN_MAX_DIM];
} estimates;

/* The exact integer is the costly one for large N. A refined mesh needs no paper's W. */
typedef enum { ESTIMATE_ALL, ESTIMATE_INTEGRALS, ESTIMATE_REFINED } estimate_scope;

/* Closes any open axes first, and makes no estimate if their `ends` are far from closed. */
wn_status estimates_make(estimates *found, boundary_report *ends, const grid *unit,
                         estimate_scope scope, wn_team *team, wn_error *error);

/* Whether an independent estimate lies within `tolerance` of the exact integer. */
bool estimates_agree(const estimates *found, double tolerance);

/* By the method that suits the grid; five axes have none. */
wn_status exact_winding(exact_count *count, const grid *unit, wn_team *team, wn_error *error);
wn_status exact_by_degree(exact_count *count, const grid *unit, wn_team *team, wn_error *error);
wn_status exact_by_spectral_gaps(exact_count *count, const grid *unit, wn_team *team,
                                 wn_error *error);

wn_status winding_integral(double *winding, const grid *unit, derivative_kind kind, wn_team *team,
                           wn_error *error);

#endif
