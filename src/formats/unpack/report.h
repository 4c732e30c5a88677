/* What the child program and its parent agree on. */
#ifndef FORMATS_UNPACK_REPORT_H
#define FORMATS_UNPACK_REPORT_H

#define UNPACK_PROGRAM "winding-unpack"

/* For json_pack and json_unpack: the report's status, message, pointer, notes, datasets, arrays,
 * dimensions and in_c_order, */
#define UNPACK_REPORT_FORMAT "{s:i, s:s, s:s, s:o, s:o, s:o, s:o, s:b}"

/* and the role, name, start, size and of_matrices of each array that was written. */
#define UNPACK_ARRAY_FORMAT "{s:i, s:s, s:I, s:I, s:b}"

/* The libraries may print, so the report does not go to standard output. */
enum { UNPACK_ARRAY_FD = 0, UNPACK_REPORT_FD = 3 };

#endif
