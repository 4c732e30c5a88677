/* Reading samples as a short Fourier series plus a rest. */
#ifndef TOPOLOGY_FIT_H
#define TOPOLOGY_FIT_H

#include "topology/continuum/fourier.h"
#include "topology/thresholds.h"

typedef enum {
    REST_UNEXPLAINED, /* structure that the lattice does not resolve, or no fit at all */
    REST_NONE,        /* the series ends before the lattice's last modes */
    REST_NOISE,       /* even over the sites and over the modes */
    REST_SMALL        /* small beside the matrices, and spread over the lattice */
} rest_kind;

typedef struct {
    rest_kind rest;
    int band[WN_MAX_DIM];
    bool ends_abruptly;  /* and does not sink gradually into the rest */
    double error;        /* how far the series may lie from the field, in the grid's units */
    double rms, largest; /* of the rest, in the same units */
    double peak;         /* the largest rest, over the smallest singular value at its site */
    size_t peak_site;
    bool localised; /* the rest is gathered at a few sites */
    /* The share of sites that are a right angle or more away from the series. Where there are
     * none, the straight line from the series to the samples never meets a singular matrix. */
    double overturned;
} fit_report;

/* Whether a series can be fitted: no axis is open or very long. */
bool fit_is_possible(const wn_lattice *lattice);

/* Whether each axis has at least `per_mode` sites for each mode of the band, and `spare` more. */
bool fit_has_room(const fit_report *report, const wn_lattice *lattice, int per_mode, int spare);

/* Allocates `fourier`. `polar` holds the directions of `raw`. */
wn_status fit_fourier(grid *fourier, fit_report *report, const grid *raw, const polar_grid *polar,
                      wn_team *team, wn_error *error);

/* Allocates the series through all samples, less the Nyquist modes. It is no guide to the field
 * unless the spectrum `falls` along every axis. */
wn_status fit_interpolant(grid *fourier, bool *falls, const grid *raw, wn_team *team,
                          wn_error *error);

/* Undoes a unitarisation. Finds the series of the given band whose polar factors come nearest to
 * `unit`, and allocates `rescaled`: `unit` times that series' Hermitian factors. Those are not
 * positive at the share of sites that is `overturned`. */
wn_status fit_rescale(grid *rescaled, double *overturned, const grid *unit, int band, bool noisy,
                      wn_team *team, wn_error *error);

/* How far apart two rescalings from different starts are, as an rms over the sites. It is small
 * only if one series of the band, up to a factor, has these polar factors. */
wn_status fit_rescale_spread(double *spread, const grid *unit, int band, wn_team *team,
                             wn_error *error);

/* The real conditions that a rescaling must meet, over its unknowns; 0 if it would take too long.
 */
double fit_rescale_redundancy(const grid *unit, int band);

#endif
