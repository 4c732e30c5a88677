#include "base/sweep.h"

#include "base/error.h"
#include "base/team.h"

#include <stdlib.h>
#include <string.h>

static const double PIECE_NANOSECONDS = 5e5;

typedef struct {
    sweep_body body;
    const void *argument;
    size_t count, per_piece;
    tally *pieces;
} loop;

void *scratch_alloc(size_t count, size_t size) {
    return calloc(count ? count : 1, size);
}

void scratch_free(void *address_of_pointer) {
    void *pointer;
    memcpy(&pointer, address_of_pointer, sizeof pointer);
    free(pointer);
}

static void run_piece(void *argument, size_t index, int thread) {
    (void)thread;
    const loop *work = argument;
    size_t begin = index * work->per_piece, end = begin + work->per_piece;
    tally found = {0};
    work->body(work->argument, begin, end < work->count ? end : work->count, &found);
    work->pieces[index] = found;
}

wn_status sweep(size_t count, double nanoseconds, sweep_body body, const void *argument,
                tally *total, wn_team *team, wn_error *error) {
    loop work = {body, argument, count, 1 + (size_t)(PIECE_NANOSECONDS / nanoseconds), NULL};
    size_t pieces = (count + work.per_piece - 1) / work.per_piece;
    tally all = {0};
    work.pieces = scratch_alloc(pieces, sizeof(tally));
    if (!work.pieces)
        return fail_memory(error);
    wn_status status = team_run(team, pieces, true, run_piece, &work, error);
    for (const tally *piece = work.pieces; piece < work.pieces + pieces; piece++) {
        for (int slot = 0; slot < TALLY_SIZE; slot++) {
            all.sum[slot] += piece->sum[slot];
            tally_most(&all, slot, piece->most[slot], piece->where[slot]);
        }
        all.failed |= piece->failed;
    }
    free(work.pieces);
    if (total)
        *total = all;
    if (status == WN_OK && all.failed)
        return FAIL(error, WN_NO_MEMORY,
                    "LAPACK could not decompose a matrix. Free some memory and try again.");
    return status;
}
