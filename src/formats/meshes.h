/* The file's own coordinates of the sites: how they are found in the arrays beside the field, and
 * what they say of the lattice. */
#ifndef FORMATS_MESHES_H
#define FORMATS_MESHES_H

#include "formats/source.h"

/* One coordinate, as a view of an array. */
typedef struct {
    const array_file *array;
    int along[WN_MAX_DIM]; /* the array's axis for each of the lattice's, or -1 */
    int component_axis;    /* or -1 */
    size_t component;
} coordinate;

typedef struct {
    int count; /* 0 if the meshes do not fit the lattice */
    coordinate each[WN_MAX_DIM];
    bool settle_order; /* of the axes, which vectors of equal length do not */
} site_coordinates;

site_coordinates meshes_match(const input_source *source, const array_layout *layout);

/* The number of sites, if the meshes list a vector of several coordinates for each; otherwise 0. */
size_t meshes_list_length(const input_source *source);

/* Reads along one axis of the lattice, where the other indices are 0. */
wn_status coordinate_read(const coordinate *from, int axis, size_t first, size_t count,
                          wn_complex *values, size_t stride, wn_error *error);

/* Finds the origin and the steps. The grid's `dim` is 0 if the coordinates go back and forth.
 * `turns` receives how often one of them turns back, at most. */
wn_status meshes_measure(const site_coordinates *coordinates, const array_layout *layout,
                         source_grid *grid, size_t *turns, wn_error *error);

/* orient.c */

/* Turns the layout so that its axes x, y, z run along the source's coordinates or, where those are
 * skew, have their handedness. */
wn_status orient_layout(input_source *source, array_layout *layout, bool stated, wn_error *error);

/* Marks the axes whose coordinates span 2 pi. */
void orient_find_full_periods(const input_source *source, const array_layout *layout,
                              bool full_period[WN_MAX_DIM]);

/* Fills in `source->info->momenta`, once the lattice has its final size. */
void orient_report_momenta(const input_source *source, const array_layout *layout);

/* Heeds the handedness of a tight-binding model's cell, and the option `frame`. */
wn_status orient_model(input_source *source, wn_error *error);

/* The sign of the determinant of `dim` rows, or 0 if they nearly lie in a plane. */
int orient_handedness(double rows[WN_MAX_DIM][WN_MAX_DIM], int dim);

#endif
