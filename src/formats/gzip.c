/* Unpacks a gzip file to a temporary one. */
#include "base/team.h"
#include "formats/source.h"
#include "text/text.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

enum { BLOCK_BYTES = 1 << 17, GZIP_WINDOW = 16 + MAX_WBITS };

/* A file may unpack to this much, or to this many times its size. */
static const double ANY_FILE_BYTES = 256 << 20, MAX_EXPANSION = 100;

typedef struct {
    int from, to;
    size_t size, read, written;
    double declared; /* by the last four bytes, which mean nothing if the file is cut short */
    z_stream stream;
    unsigned char in[BLOCK_BYTES], out[BLOCK_BYTES];
} inflater;

bool gzip_detect(int fd) {
    unsigned char magic[2];
    return read_at(fd, 0, magic, sizeof magic, NULL) == WN_OK && magic[0] == 0x1f &&
           magic[1] == 0x8b;
}

static wn_status check_limit(const inflater *z, double bytes, wn_error *error) {
    char text[TEXT_NUMBER_SIZE];
    double limit = fmax(ANY_FILE_BYTES, MAX_EXPANSION * (double)z->size);
    if (bytes <= limit)
        return WN_OK;
    return FAIL(error, WN_INVALID,
                "The gzip file unpacks to more than the limit of %s for a file of its size. Unpack "
                "it first.",
                text_bytes(text, limit));
}

static wn_status refill(inflater *z, wn_error *error) {
    size_t left = z->size - z->read, size = left < BLOCK_BYTES ? left : BLOCK_BYTES;
    TRY(read_at(z->from, z->read, z->in, size, error));
    z->stream.next_in = z->in;
    z->stream.avail_in = (uInt)size;
    z->read += size;
    return WN_OK;
}

/* Files that were joined with cat hold several streams in a row. */
static wn_status inflate_all(inflater *z, wn_team *team, wn_error *error) {
    for (int result = Z_OK; result != Z_STREAM_END || z->read < z->size || z->stream.avail_in;) {
        TRY(team_yield(team, error));
        if (z->stream.avail_in == 0)
            TRY(refill(z, error));
        if (result == Z_STREAM_END)
            inflateReset(&z->stream);
        z->stream.next_out = z->out;
        z->stream.avail_out = BLOCK_BYTES;
        result = inflate(&z->stream, Z_NO_FLUSH);
        if (result == Z_MEM_ERROR)
            return fail_memory(error);
        if (result != Z_OK && result != Z_STREAM_END)
            return FAIL(error, WN_MALFORMED,
                        "The gzip file is cut short or damaged (%s). Save or copy it again.",
                        z->stream.msg ? z->stream.msg : "it ends early");
        size_t size = BLOCK_BYTES - z->stream.avail_out;
        double unpacked = (double)(z->written + size);
        bool swells = unpacked > MAX_EXPANSION * (double)z->read;
        TRY(check_limit(z, swells ? fmax(unpacked, z->declared) : unpacked, error));
        TRY(write_at(z->to, z->written, z->out, size, error));
        z->written += size;
    }
    if (z->written == 0)
        return FAIL(error, WN_MALFORMED, "The gzip file holds an empty file. Save it again.");
    return WN_OK;
}

wn_status gzip_unpack(int *fd, size_t *size, char name[PATH_MAX], wn_team *team, wn_error *error) {
    inflater *z = calloc(1, sizeof *z);
    if (!z || inflateInit2(&z->stream, GZIP_WINDOW) != Z_OK) {
        free(z);
        return fail_memory(error);
    }
    z->from = *fd;
    z->size = *size;
    unsigned char last[4];
    if (*size > sizeof last && read_at(*fd, *size - sizeof last, last, sizeof last, NULL) == WN_OK)
        z->declared = last[0] + 256.0 * (last[1] + 256.0 * (last[2] + 256.0 * last[3]));
    wn_status status = temporary_open(&z->to, name, error);
    if (status == WN_OK) {
        status = inflate_all(z, team, error);
        close(*fd);
        *fd = z->to;
        *size = z->written;
    }
    inflateEnd(&z->stream);
    free(z);
    return status;
}
