#include "topology/estimates/peaks.h"

#include "base/error.h"

#include <math.h>
#include <stdint.h>

typedef struct {
    const relief *land;
    uint8_t *is_peak; /* per site */
} marking;

static inline double altitude(const relief *land, size_t site) {
    return land->sign * land->values[site * land->stride];
}

static void mark_peaks(const void *argument, size_t begin, size_t end, tally *found) {
    (void)found;
    const marking *work = argument;
    const relief land = *work->land;
    for (cursor at = cursor_at(land.lattice, begin); at.site < end; cursor_next(&at)) {
        double here = altitude(&land, at.site), slack = 1e-12 * fabs(here);
        bool highest = true;
        for (int axis = land.lattice->dim - 1; axis >= 0 && highest; axis--)
            for (int way = -1; way <= 1; way += 2) {
                ptrdiff_t offset = cursor_offset(&at, axis, way);
                highest &= cursor_leaves(&at, axis, way) ||
                           altitude(&land, at.site + offset) < here + (offset < 0 ? -slack : slack);
            }
        work->is_peak[at.site] = highest;
    }
}

wn_status peaks_find(peak_list *peaks, const relief *land, wn_team *team, wn_error *error) {
    size_t sites = wn_lattice_sites(land->lattice);
    SCOPED(scratch_free) uint8_t *is_peak = scratch_alloc(sites, 1);
    if (!is_peak)
        return fail_memory(error);
    TRY(sweep(sites, 5, mark_peaks, &(marking){land, is_peak}, NULL, team, error));
    *peaks = (peak_list){0};
    for (size_t site = 0; site < sites; site++) {
        if (!is_peak[site])
            continue;
        int place = peaks->count;
        for (; place > 0 && altitude(land, peaks->site[place - 1]) < altitude(land, site); place--)
            peaks->site[place] = peaks->site[place - 1];
        peaks->site[place] = site;
        peaks->count += peaks->count < MOST_PEAKS;
    }
    return WN_OK;
}
