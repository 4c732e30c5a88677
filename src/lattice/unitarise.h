#ifndef LATTICE_UNITARISE_H
#define LATTICE_UNITARISE_H

#include <winding/field.h>

/* wn_field_unitarise without the second field. After a failure the matrices are meaningless. */
wn_status field_unitarise_in_place(wn_field *field, wn_polar_report *report, wn_team *team,
                                   wn_error *error);

/* Writes "site (5, 0, 5), k = (0, -3.142, 0)". */
enum { SITE_NAME_SIZE = 160 };
void lattice_name_site(const wn_lattice *lattice, size_t site, char name[SITE_NAME_SIZE]);

#endif
