/* libwinding: winding numbers of matrix fields on a lattice.
 *
 * The library keeps no state outside the objects it returns, and never prints or exits. Separate
 * objects may be used from separate threads, and const ones from several at once. */
#ifndef WINDING_WINDING_H
#define WINDING_WINDING_H

#include <winding/field.h>
#include <winding/flow.h>
#include <winding/models.h>
#include <winding/status.h>
#include <winding/team.h>
#include <winding/tight_binding.h>
#include <winding/verdict.h>

#endif
