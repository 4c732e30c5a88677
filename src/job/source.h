/* A job's `field`: where its matrices come from. */
#ifndef JOB_SOURCE_H
#define JOB_SOURCE_H

#include "job/keys.h"
#include "job/uploads.h"
#include "models/formula_matrix.h"
#include "models/hamiltonian.h"

#include <stdint.h>

typedef enum {
    SOURCE_WILSON,
    SOURCE_RANDOM,
    SOURCE_FORMULA,
    SOURCE_ARRAY,
    SOURCE_HOPPING
} source_kind;

/* Starts as all zeros, and borrows strings from the request. */
typedef struct {
    source_kind kind;
    wn_lattice lattice; /* automatic axes stand at their limit */
    bool automatic[WN_MAX_DIM], any_automatic;
    hamiltonian h; /* h.n is the size of the source's own matrices */
    double noise;
    uint64_t seed;
    json_t *notes; /* owned */

    double m;         /* Wilson map */
    double amplitude; /* random start */
    bool special;

    formula_matrix formula;
    json_t *unused_params; /* owned; the keys are their names */

    char path[PATH_MAX], wsvec_path[PATH_MAX]; /* uploads */
    bool has_wsvec_beside;                     /* at `wsvec_path`, and not in use */
    input_options input;
    input_momenta momenta;
    input_assumption assumed[INPUT_MAX_ASSUMPTIONS];
    int assumption_count;
    size_t hoppings;
    hopping_model hopping; /* read by source_build */

    hamiltonian_block block;       /* source_function's state */
    hamiltonian_residual residual; /* of the field last built */
} field_source;

/* Reads the keys, and checks what can be checked without building the field. */
wn_status source_read(const key_reader *field, job_uploads *uploads, field_source *source);
void source_free(field_source *source);

/* Allocates `field`: the matrices q on `lattice`, with their noise but not yet unitary. */
wn_status source_build(field_source *source, const wn_lattice *lattice, wn_field *field,
                       wn_team *team, wn_error *error);

/* Whether the field built is the sampling of a known function, and if so, which. */
bool source_function(field_source *source, wn_function *function);

/* H(k) of a source that is no array. For a tight-binding model it needs source_build first. */
wn_function source_full_function(const field_source *source);

/* Refuses, pointing at `chiral`, residuals that the source's rounding cannot explain. */
wn_status source_judge(const field_source *source, const hamiltonian_residual *residual,
                       wn_error *error);

/* Adds a sentence to the notes. */
wn_status source_note(field_source *source, wn_error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The parts of source_read. */
wn_status source_read_lattice(const key_reader *field, field_source *source);
wn_status source_read_options(const key_reader *field, job_uploads *uploads, field_source *source);
wn_status source_read_boundary(const key_reader *field, int dim, bool open[WN_MAX_DIM]);
wn_status source_limit_lattice(const key_reader *field, field_source *source);
wn_status source_read_formula(const key_reader *field, field_source *source);
wn_status source_read_hamiltonian(const key_reader *field, field_source *source);
wn_status source_probe(const key_reader *field, job_uploads *uploads, field_source *source);

/* The side that "L": "auto" tries after `side`, or first when that is 0. */
int source_next_side(int dim, int side);

#endif
