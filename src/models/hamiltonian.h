/* From a Hamiltonian H to the matrix q whose winding number is wanted: q = H - E, or with a chiral
 * symmetry the block of H - E from the -1 eigenspace to the +1 eigenspace. */
#ifndef MODELS_HAMILTONIAN_H
#define MODELS_HAMILTONIAN_H

#include <winding/tight_binding.h>

typedef struct {
    int n;
    wn_complex energy;
    wn_complex *basis; /* NULL, or n orthonormal rows: the +1 eigenvectors, then the -1 ones */
    bool two_blocks;   /* H is not Hermitian, so its lower block is no copy of q */
} hamiltonian;

/* The largest entries met so far. Starts as all zeros. */
typedef struct {
    double scale;     /* of H - E */
    double hermitian; /* of its anti-Hermitian part */
    double chiral;    /* of its part that commutes with the chiral operator */
    double departure; /* not an entry, but a bound on the norm of all that q leaves out */
} hamiltonian_residual;

/* Refuses an operator that is not Hermitian, does not square to 1, or has unequal eigenspaces. */
wn_status hamiltonian_set_chiral(hamiltonian *h, const wn_complex *gamma, wn_error *error);
void hamiltonian_free(hamiltonian *h);

/* Exchanges the two eigenspaces, so that q is the other block. */
void hamiltonian_negate_chiral(hamiltonian *h);

/* The size of q. */
static inline int hamiltonian_block_size(const hamiltonian *h) {
    return h->basis ? h->n / 2 : h->n;
}

/* Turns the n x n `matrix` into q, in its first entries. `residual` may be NULL. */
void hamiltonian_reduce(const hamiltonian *h, wn_complex *matrix, hamiltonian_residual *residual);

/* The same at every site. */
wn_status hamiltonian_reduce_field(const hamiltonian *h, wn_field *field,
                                   hamiltonian_residual *residual, wn_team *team, wn_error *error);

/* Allocates the q of a tight-binding Hamiltonian. */
wn_status hamiltonian_reduce_model(const hamiltonian *h, const wn_tight_binding *model,
                                   wn_tight_binding *q, wn_error *error);

/* The residual that rounding can explain, if entries of up to `scale` have that absolute error. */
double hamiltonian_tolerance(double scale, double rounding);

bool hamiltonian_is_broken(const hamiltonian *h, const hamiltonian_residual *residual,
                           double rounding);

/* Refuses residuals that rounding cannot explain, unless the departure is within `leeway`. */
wn_status hamiltonian_judge(const hamiltonian *h, const hamiltonian_residual *residual,
                            double rounding, double leeway, wn_error *error);

/* q(k), given H(k). */
typedef struct {
    const hamiltonian *h;
    wn_function full;
} hamiltonian_block;

/* The function borrows `block`. */
wn_function hamiltonian_block_function(const hamiltonian_block *block);

#endif
