/* Places from which to search between the sites. */
#ifndef TOPOLOGY_PEAKS_H
#define TOPOLOGY_PEAKS_H

#include "lattice/sites.h"

enum { MOST_PEAKS = 12 };

/* One value per site, `stride` doubles apart. With a `sign` of -1 the peaks are hollows. */
typedef struct {
    const wn_lattice *lattice;
    const double *values;
    int stride;
    double sign;
} relief;

typedef struct {
    int count;
    size_t site[MOST_PEAKS + 1]; /* highest first */
} peak_list;

/* Of a level stretch only the first site counts. */
wn_status peaks_find(peak_list *peaks, const relief *land, wn_team *team, wn_error *error);

#endif
