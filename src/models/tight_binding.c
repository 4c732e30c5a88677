/* From a tight-binding Hamiltonian to its q, and from q to the evidence. */
#include "lattice/tight_binding.h"

#include "base/error.h"
#include "base/sweep.h"
#include "lattice/matrix.h"
#include "models/hamiltonian.h"
#include "topology/verdict/evidence.h"

#include <string.h>
#include <winding/models.h>

enum { PROBE_SIDE = 4 };

/* The symmetries are judged where a job would judge them: on the sites of a lattice. */
static wn_status judge_symmetry(const hamiltonian *h, const wn_tight_binding *model,
                                wn_error *error) {
    SCOPED(wn_field_free) wn_field field = {0};
    wn_lattice lattice = {model->dim, {5, 5, 5, PROBE_SIDE, PROBE_SIDE}, {0}};
    wn_function function = wn_tight_binding_function(model);
    hamiltonian_residual residual = {0};
    TRY(wn_model_sample(&field, &lattice, &function, NULL, error));
    TRY(hamiltonian_reduce_field(h, &field, &residual, NULL, error));
    return hamiltonian_judge(h, &residual, 0, 0, error);
}

wn_status wn_tight_binding_block(wn_tight_binding *q, const wn_tight_binding *model,
                                 const wn_complex *chiral, wn_complex energy, wn_error *error) {
    SCOPED(hamiltonian_free) hamiltonian h = {.n = model->n, .energy = energy};
    *q = (wn_tight_binding){0};
    TRY(wn_tight_binding_check(model, error));
    if (chiral) {
        TRY(hamiltonian_set_chiral(&h, chiral, error));
        TRY(judge_symmetry(&h, model, error));
    }
    return hamiltonian_reduce_model(&h, model, q, error);
}

/* The lattice only starts the search for the gap, so it is small. */
wn_status wn_evidence_of_model(wn_evidence **evidence, const wn_tight_binding *model, wn_team *team,
                               wn_error *error) {
    SCOPED(wn_field_free) wn_field field = {0};
    *evidence = NULL;
    TRY(wn_tight_binding_check(model, error));
    int side = model->dim == 1 ? 16 : model->dim == 3 ? 8 : 6;
    wn_lattice lattice = {model->dim, {side, side, side, side, side}, {0}};
    wn_function function = wn_tight_binding_function(model);
    TRY(wn_model_sample(&field, &lattice, &function, team, error));
    TRY(wn_evidence_gather(evidence, &field, &function, team, error));
    (*evidence)->told.hides_lattice = true;
    return WN_OK;
}
