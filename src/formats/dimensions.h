/* The layout that the names of an array's dimensions spell. */
#ifndef FORMATS_DIMENSIONS_H
#define FORMATS_DIMENSIONS_H

#include "formats/source.h"

/* Returns false if there are no names, or they settle nothing, which it then notes. Otherwise it
 * updates the source's doubts. */
bool dimensions_find_layout(input_source *source, array_layout *layout);

#endif
