/* A table's header can say that the columns are not in the usual order: "z y x", "g11 g21 g12 g22",
 * "col row" or "q1 q2 q3 q0". Each of these would flip the sign of W. */
#ifndef FORMATS_HEADER_H
#define FORMATS_HEADER_H

#include "formats/names.h"
#include "formats/rows.h"

/* A row number, the coordinates, which may include the matrix indices, and constant parameters. */
enum { TABLE_MAX_COORDINATES = WN_MAX_DIM + 2, TABLE_LEADING = 24 };

typedef enum {
    ENTRIES_MATRIX,
    ENTRIES_COMPONENTS, /* q0 to q3 */
    ENTRIES_HALF        /* two entries of a matrix in SU(2), which fix the others */
} entries_form;

typedef struct {
    int order[ROW_MAX_NUMBERS]; /* the file's column for each column of the usual order */
    bool reordered;
    int ignored;    /* columns beside the matrix, which that order puts last */
    unsigned named; /* a bit for each leading column that is named as an axis or a matrix index */
    int entries;    /* the columns of the matrix, if it is named in full; otherwise 0 */
    entries_form form;
    int halves[2]; /* ENTRIES_HALF: which of the four entries they are, row by row */

    /* One name for both parts of each entry. The columns then stay in their order. */
    bool shared_names;
    int entry_at[WN_MAX_N * WN_MAX_N];

    bool names_axes, names_indices; /* the latter: columns for the row and the column */
    bool names_parts, names_places; /* the latter: each entry's row and column, or q0 */
    bool names_polar;               /* a modulus or a phase, in place of the matrix's parts */
    int surplus;                    /* names beyond the number of columns */
    bool has_unknown;               /* names that mean nothing here */
} table_header;

/* Reads the names in a line of text. `numbered` says that the first of the columns could number the
 * rows. Returns false if the names say nothing of the columns. */
bool header_parse(const char *line, int columns, bool numbered, table_header *header);

/* header_names.c */

/* In the usual order. An extra column, such as "det", has a plain word for a name and comes after a
 * part of the matrix. */
typedef enum {
    COLUMN_AXIS,
    COLUMN_INDEX,
    COLUMN_ENTRY,
    COLUMN_OTHER,
    COLUMN_EXTRA,
    COLUMN_ROLES
} column_role;

enum { HEADER_MAX_INDEX = 10000 };

typedef struct {
    char name[NAME_SIZE], label[NAME_SIZE]; /* the latter without its word for the part */
    column_role role;
    int key;    /* these three ascend in the usual order */
    int repeat; /* tells the pairs of "re im re im" apart */
    int part;   /* or NAME_NONE */
    int position;
    bool has_indices;  /* the key is the row times HEADER_MAX_INDEX, plus the column */
    bool is_component; /* the key is its number */
} header_column;

/* Returns the number of names, of which at most `room` are kept. Extra ones past that, which head
 * columns of remarks, do not count. */
int header_names(const char *line, header_column *columns, int room);

#endif
