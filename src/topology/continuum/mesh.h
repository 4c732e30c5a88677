/* The momenta of a grid's planes, rising along each axis. A periodic axis may start anywhere. */
#ifndef TOPOLOGY_MESH_H
#define TOPOLOGY_MESH_H

#include <winding/field.h>

typedef struct {
    wn_lattice lattice;
    double *k[WN_MAX_DIM];
} mesh;

/* The lattice's own momenta, moved by `shift` spacings along the periodic axes. */
wn_status mesh_create(mesh *nodes, const wn_lattice *lattice, double shift, wn_error *error);
void mesh_free(mesh *nodes);
void mesh_momentum(const mesh *nodes, size_t site, double k[WN_MAX_DIM]);

/* The widest spacing over the narrowest, on the axis where that is greatest. */
double mesh_zoom(const mesh *nodes);

/* Creates a mesh on which no link should change by more than `aim`, given the squared `changes` on
 * `nodes`. If it had to be thinned to stay within `budget` sites, it is the `last`. */
wn_status mesh_crowd(mesh *next, bool *last, const mesh *nodes, const float *changes, double aim,
                     double budget, wn_error *error);

#endif
