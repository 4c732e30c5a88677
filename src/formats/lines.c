#include "formats/lines.h"

#include "base/team.h"
#include "formats/array.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { SNIFFED_BYTES = 512 };

static const struct {
    const char *typed, *plain;
} SPELLINGS[] = {{"\u2212", "-"},  {"\u2013", "-"},  {"\u2010", "-"}, {"\u2011", "-"},
                 {"\u00a0", " "},  {"\u2009", " "},  {"\u202f", " "}, {"\u3000", " "},
                 {"\u201c", "\""}, {"\u201d", "\""}, {"\u200b", ""},  {"\ufeff", ""},
                 {"\u200e", ""},   {"\u200f", ""},   {"\u03c0", "Pi"}};

/* Without a byte-order mark, UTF-16 shows by the zero in every other byte of ASCII characters. */
static const char *sniff_encoding(const char *head, size_t size) {
    if (size >= 4 && memcmp(head, "\xff\xfe\0\0", 4) == 0)
        return "UTF-32LE";
    if (size >= 4 && memcmp(head, "\0\0\xfe\xff", 4) == 0)
        return "UTF-32BE";
    size_t ascii[2] = {0};
    for (size_t k = 0; k + 1 < size; k += 2) {
        ascii[0] += head[k] && !head[k + 1];
        ascii[1] += !head[k] && head[k + 1];
    }
    if (size >= 2 && (memcmp(head, "\xff\xfe", 2) == 0 || ascii[0] > size / 3))
        return "UTF-16LE";
    if (size >= 2 && (memcmp(head, "\xfe\xff", 2) == 0 || ascii[1] > size / 3))
        return "UTF-16BE";
    return NULL;
}

wn_status lines_open(text_lines *lines, int fd, size_t size, wn_team *team, wn_error *error) {
    *lines = (text_lines){.fd = fd, .size = size, .team = team};
    lines->text = malloc(LINES_MAX_LENGTH + 1);
    if (!lines->text)
        return fail_memory(error);
    size_t sniffed = size < SNIFFED_BYTES ? size : SNIFFED_BYTES;
    TRY(read_at(fd, 0, lines->buffer, sniffed, error));
    const char *encoding = sniff_encoding(lines->buffer, sniffed);
    if (!encoding)
        return WN_OK;
    lines->converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)lines->converter == -1)
        return fail_errno(error, "convert the text to UTF-8");
    lines->encoding = encoding;
    return WN_OK;
}

void lines_close(text_lines *lines) {
    free(lines->text);
    if (lines->encoding)
        iconv_close(lines->converter);
}

void lines_rewind(text_lines *lines) {
    lines->offset = lines->line_ends = lines->next = lines->end = 0;
    lines->after_return = false;
}

static wn_status refill(text_lines *lines, wn_error *error) {
    TRY(team_yield(lines->team, error));
    size_t left = lines->size - lines->offset, size = left < LINES_BUFFER ? left : LINES_BUFFER;
    char raw[LINES_BUFFER];
    TRY(read_at(lines->fd, lines->offset, lines->encoding ? raw : lines->buffer, size, error));
    lines->next = 0;
    lines->end = size;
    if (lines->encoding) {
        /* A character that is cut or invalid stays for the next call, where it comes first. */
        char *in = raw, *out = lines->buffer;
        size_t unread = size, room = sizeof lines->buffer;
        iconv(lines->converter, &in, &unread, &out, &room);
        if (unread == size)
            return FAIL(error, WN_MALFORMED,
                        "The file starts as %s text, but is cut short or damaged at line %zu. Save "
                        "it again, as UTF-8.",
                        lines->encoding, lines->line_ends + 1);
        size -= unread;
        lines->end = (size_t)(out - lines->buffer);
    }
    lines->offset += size;
    return WN_OK;
}

void lines_make_plain(char *text) {
    char *out = text;
    while (*text) {
        size_t k = 0, count = *text & 0x80 ? sizeof SPELLINGS / sizeof *SPELLINGS : 0;
        while (k < count && strncmp(text, SPELLINGS[k].typed, strlen(SPELLINGS[k].typed)) != 0)
            k++;
        if (k == count) {
            *out++ = *text++;
            continue;
        }
        text += strlen(SPELLINGS[k].typed);
        out = mempcpy(out, SPELLINGS[k].plain, strlen(SPELLINGS[k].plain));
    }
    *out = '\0';
}

typedef struct {
    size_t length;
    int depth; /* of brackets, in a line that starts with one */
    bool has_content, is_ascii;
} line_state;

/* Returns true where the character ends the line. */
static bool take(text_lines *lines, line_state *line, char c) {
    bool second_half = c == '\n' && lines->after_return, opens = c == '{' || c == '[';
    lines->after_return = c == '\r';
    if (second_half || c == '\x1a') /* DOS ends a file with Ctrl-Z */
        return false;
    if (c == '\n' || c == '\r') {
        lines->line_ends++;
        if (line->depth == 0)
            return true;
        if (line->length > 0 && lines->text[line->length - 1] == '\\') {
            line->length--; /* Mathematica breaks long numbers so */
            return false;
        }
        c = ' ';
    }
    if (!line->has_content) {
        lines->number = lines->line_ends + 1;
        if (opens)
            line->depth = 1;
        if (opens || c == '}' || c == ']')
            return false;
        line->has_content = !strchr(" \t,\xef\xbb\xbf", c); /* the last three are a BOM */
    } else if (line->depth > 0) {
        line->depth += opens - (c == '}' || c == ']');
        if (line->depth == 0)
            return true;
    }
    line->is_ascii &= !(c & 0x80);
    lines->text[line->length++] = c;
    return false;
}

wn_status lines_next_byte(text_lines *lines, char *byte, wn_error *error) {
    *byte = '\0';
    while (lines->next == lines->end) {
        if (lines->offset == lines->size)
            return WN_OK;
        TRY(refill(lines, error));
    }
    *byte = lines->buffer[lines->next++];
    if (*byte == '\0')
        return FAIL(error, WN_MALFORMED,
                    "The file is not in a format that winding reads, or is damaged: it has a zero "
                    "byte in line %zu, so it is not text. Save the field as .npy, .npz, HDF5, "
                    "MATLAB (version 5 or later), a text table or a wannier90 file.",
                    lines->line_ends + 1);
    return WN_OK;
}

wn_status lines_next(text_lines *lines, bool *found, wn_error *error) {
    line_state line = {.is_ascii = true};
    bool ended = false;
    lines->number = lines->line_ends + 1;
    while (!ended) {
        char c = lines->next < lines->end ? lines->buffer[lines->next] : '\0';
        if (c) /* the usual case, without a call */
            lines->next++;
        else
            TRY(lines_next_byte(lines, &c, error));
        if (!c)
            break;
        if (line.length == LINES_MAX_LENGTH)
            return FAIL(error, WN_INVALID,
                        "Line %zu is longer than the limit of %d bytes. Write one site to a line.",
                        lines->number, LINES_MAX_LENGTH);
        ended = take(lines, &line, c);
    }
    lines->text[line.length] = '\0';
    if (!line.is_ascii)
        lines_make_plain(lines->text);
    *found = ended || line.length > 0;
    return WN_OK;
}
