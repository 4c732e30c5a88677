/* The lines of a text file as UTF-8, whatever its encoding and line ends, in bounded memory. */
#ifndef FORMATS_LINES_H
#define FORMATS_LINES_H

#include <iconv.h>
#include <stdbool.h>
#include <stddef.h>
#include <winding/team.h>

enum { LINES_MAX_LENGTH = 1 << 20, LINES_BUFFER = 1 << 15 };

/* A list in braces or brackets counts as one line for each innermost list, however it is broken. */
typedef struct {
    char *text;    /* the current line, with typographic signs and spaces made plain */
    size_t number; /* of the file's line on which it starts, from 1 */

    int fd;
    size_t size, offset, line_ends;
    wn_team *team;
    const char *encoding; /* NULL for UTF-8 and other supersets of ASCII */
    iconv_t converter;
    char buffer[2 * LINES_BUFFER];
    size_t next, end;
    bool after_return;
} text_lines;

/* Borrows `fd`. Always call lines_close. */
wn_status lines_open(text_lines *lines, int fd, size_t size, wn_team *team, wn_error *error);
void lines_close(text_lines *lines);

void lines_rewind(text_lines *lines);

/* `found` is false at the end of the file. */
wn_status lines_next(text_lines *lines, bool *found, wn_error *error);

/* The next byte of the text as it stands, for readers that know no lines. It is 0 at the end. */
wn_status lines_next_byte(text_lines *lines, char *byte, wn_error *error);

/* Replaces typographic signs and spaces, as lines_next does. */
void lines_make_plain(char *text);

#endif
