/* The integer winding number of a field, and whether to believe it. */
#ifndef WINDING_VERDICT_H
#define WINDING_VERDICT_H

#include <winding/field.h>
#include <winding/flow.h>
#include <winding/tight_binding.h>

typedef enum { WN_UNDECIDED, WN_LIKELY, WN_RELIABLE } wn_confidence;

typedef struct {
    wn_confidence confidence;
    int winding;       /* meaningless when undecided */
    bool finer_helps;  /* a finer sampling of the same model may settle the doubt */
    char reason[1024]; /* for a physicist; in doubt it says what to do */
} wn_verdict;

/* What the independent estimates found in one field. It holds no reference to the field. */
typedef struct wn_evidence wn_evidence;

/* Examines a field, best as it was before any unitarising. `function` is what it was sampled from,
 * or NULL. A singular matrix is no error: it makes the verdict undecided. */
WN_API wn_status wn_evidence_gather(wn_evidence **evidence, const wn_field *raw,
                                    const wn_function *function, wn_team *team, wn_error *error);
WN_API void wn_evidence_free(wn_evidence *evidence);

/* How long a proof may take on one core: about half a second, or about two minutes. The limit is
 * on the work, so the outcome does not depend on the machine's load. */
typedef enum { WN_EFFORT_QUICK, WN_EFFORT_FULL } wn_effort;

/* Tries to prove the integer, which then is reliable. That takes a finite Fourier series: a
 * tight-binding model, a function that declares its harmonics, or samples that determine one.
 * Finding no proof is no error. */
WN_API wn_status wn_evidence_prove(wn_evidence *evidence, wn_effort effort, wn_team *team,
                                   wn_error *error);

/* Examines a tight-binding model q, with no lattice to choose. */
WN_API wn_status wn_evidence_of_model(wn_evidence **evidence, const wn_tight_binding *model,
                                      wn_team *team, wn_error *error);

/* Adds the series of a flow that started from the same field, in place of any earlier one. */
WN_API void wn_evidence_add_flow(wn_evidence *evidence, const wn_flow_options *options,
                                 const wn_point *series, size_t count);

WN_API wn_verdict wn_evidence_verdict(const wn_evidence *evidence);

/* NULL if the verdict is reliable, and otherwise one word, such as "gapless": the manual lists
 * them. The string is static. */
WN_API const char *wn_evidence_cause(const wn_evidence *evidence);

/* At every momentum the smallest singular value is at least `gap`, and the winding number is within
 * `error` of `W`. The error is under 1/2, and both bounds allow for rounding. */
typedef struct {
    double gap, W, error;
} wn_proof;

/* Returns whether there is a proof, and if so fills it in. */
WN_API bool wn_evidence_proof(const wn_evidence *evidence, wn_proof *proof);

/* The smallest singular value, and its momentum unless `k` is NULL. It is followed between the
 * sites if there was a function, or if the samples are a short Fourier series. */
WN_API double wn_evidence_gap(const wn_evidence *evidence, double k[WN_MAX_DIM]);

/* Two of the estimates by themselves; the third is wn_measure. They take invertible matrices, and
 * open axes only if their ends make W an integer. They read the sites alone and judge nothing: on a
 * coarse lattice either can be wrong.
 *
 * The exact integer comes from det g for one axis, and for three from the degree of the map in
 * SU(2) or from gaps in the spectrum of g (Shiozaki, arXiv:2403.05291). It is not `defined` where
 * there are no such gaps, nor for five axes. */
WN_API wn_status wn_winding_exact(const wn_field *field, bool *defined, int *winding, wn_team *team,
                                  wn_error *error);

/* W with Fourier derivatives, which converges exponentially on a smooth periodic field. */
WN_API wn_status wn_winding_spectral(const wn_field *field, double *winding, wn_team *team,
                                     wn_error *error);

/* The flow's eta that best keeps the winding number on this lattice, in SU(n) or U(n). */
WN_API double wn_suggested_eta(const wn_lattice *lattice, int n, bool special);

#endif
