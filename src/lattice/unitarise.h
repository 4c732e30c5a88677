#ifndef LATTICE_UNITARISE_H
#define LATTICE_UNITARISE_H

#include "lattice/matrix.h"

/* wn_field_unitarise without the second field. After a failure the matrices are meaningless. */
wn_status field_unitarise_in_place(wn_field *field, wn_polar_report *report, wn_team *team,
                                   wn_error *error);

/* The size of an ordinary matrix of the field: the median over a few dozen sites. */
double field_usual_size(const wn_field *field);

/* What a zero is measured against. One huge matrix does not make all others singular. */
static inline double field_reference_size(double largest, double usual) {
    return usual > 0 && largest > 1e3 * usual ? 1e3 * usual : largest;
}

/* For a field whose singular values are too far apart: whether it is the largest that is at fault.
 * Beside a huge entry, a singular value is not known well enough to be called zero. */
static inline bool field_has_pole(double smallest, double largest, double usual) {
    double reference = field_reference_size(largest, usual);
    return largest > reference &&
           (!is_singular(smallest, reference) || is_singular(reference / 1e4, largest));
}

/* Writes "site (5, 0, 5), k = (0, -3.142, 0)". */
enum { SITE_NAME_SIZE = 160 };
void lattice_name_site(const wn_lattice *lattice, size_t site, char name[SITE_NAME_SIZE]);

#endif
