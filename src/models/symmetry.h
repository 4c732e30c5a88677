/* Finding the operators that anticommute with a Hamiltonian, from its values at a few momenta. */
#ifndef MODELS_SYMMETRY_H
#define MODELS_SYMMETRY_H

#include <winding/field.h>

enum { MOST_PAULI_OPERATORS = 8, PAULI_TEXT = 8 };

/* `count` matrices of n x n, with the energy already subtracted. */
typedef struct {
    int n, count;
    const wn_complex *matrices;
} symmetry_samples;

/* The Hermitian operators with square 1 that come nearest to anticommuting. */
typedef struct {
    double breaking; /* a bound on the norm of the part that commutes with them instead */
    bool several;    /* independent ones, which can give different integers */
    int pauli_count; /* those that are Pauli strings, the simplest first */
    char paulis[MOST_PAULI_OPERATORS][PAULI_TEXT];
    wn_complex *gamma; /* owned: one of them, unless there are Pauli strings */
    bool is_diagonal;
} symmetry_found;

/* Always finds something, for n > 1. Whether it is a symmetry is told by `breaking`. */
wn_status symmetry_find(symmetry_found *found, const symmetry_samples *samples, wn_error *error);
void symmetry_free(symmetry_found *found);

/* The mean of the eigenvalues, about which a chiral spectrum is symmetric. */
wn_complex symmetry_centre(const symmetry_samples *samples);

/* The largest entry, and the largest of the anti-Hermitian part. */
void symmetry_measure(const symmetry_samples *samples, double *scale, double *skew);

/* The median of the smallest singular values: what the gap is at an ordinary momentum. */
double symmetry_usual_gap(const symmetry_samples *samples);

#endif
