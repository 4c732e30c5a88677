/* What is known of one field. gather.c finds it, rule.c weighs it and reason.c words it. */
#ifndef TOPOLOGY_EVIDENCE_H
#define TOPOLOGY_EVIDENCE_H

#include "topology/continuum/fit.h"
#include "topology/continuum/refine.h"
#include "topology/estimates/seam.h"

#include <winding/verdict.h>

/* What stands for the field between the sites. */
typedef enum {
    BASIS_SAMPLES,    /* nothing: the sites are close enough, or nothing else could be had */
    BASIS_FUNCTION,   /* the model itself */
    BASIS_FOURIER,    /* a short Fourier series through the matrices */
    BASIS_RESCALED,   /* one through the matrices as they were before unitarising */
    BASIS_INTERPOLANT /* the Fourier series through all samples: a guess */
} basis_kind;

typedef struct {
    basis_kind basis;
    bool trusted;       /* there is reason to believe that the basis is the field */
    fit_report fit;     /* of a series, with sizes in the field's own units */
    refinement refined; /* unless the basis is the samples */
} reading;

typedef struct {
    bool added;
    double eta;
    wn_point end;
    bool has_plateau; /* W stays level from `from` to `to` */
    double plateau, from, to;
    double closest; /* how near W came to the verdict's integer */
    bool changed;   /* the flow left the verdict's sector */
    double changed_at;
} flow_record;

struct wn_evidence {
    wn_lattice lattice;
    int n;

    /* The field as submitted. If it is singular, only the singular values are filled in. */
    double smallest, largest, typical;
    size_t smallest_site;
    bool singular;
    bool special; /* the polar factors are in SU(n) */
    bool aliased; /* the shortest waves are among the strongest */
    link_report links;
    spike_report spike;
    seam_report seam;
    boundary_report ends;
    estimates submitted;

    reading best;
    flow_record flow;
};

#endif
