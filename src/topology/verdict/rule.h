/* From evidence to a ruling. These functions only read their arguments. */
#ifndef TOPOLOGY_RULE_H
#define TOPOLOGY_RULE_H

#include "topology/verdict/evidence.h"

/* The first thing that keeps a verdict from being reliable. */
typedef enum {
    DOUBT_NONE,
    DOUBT_GAP_CLOSED,
    DOUBT_GAP_NEARLY_CLOSED,
    DOUBT_GAP_IN_NOISE,
    DOUBT_SEAM,
    DOUBT_OPEN_ENDS,
    DOUBT_WHITE_NOISE,
    DOUBT_STRONG_NOISE,
    DOUBT_NARROW_FEATURE,
    DOUBT_COARSE,
    DOUBT_FEW_SITES,
    DOUBT_TOO_FINE, /* a model's features need more sites than a verdict may take */
    DOUBT_UNCONFIRMED,
    DOUBT_FIVE_AXES
} doubt_kind;

typedef struct {
    wn_confidence confidence;
    int winding;
    doubt_kind doubt;
} ruling;

ruling rule_decide(const wn_evidence *evidence);

/* Whether the ruling is as sure as any on so many axes can be. */
bool rule_is_settled(const wn_evidence *evidence);

/* Whether neighbours are alike in a way that white noise could not be. */
bool rule_is_coherent(const wn_evidence *evidence);

/* The estimates that the ruling rests on, and the gap that goes with them. */
const estimates *rule_estimates(const wn_evidence *evidence);
gap_point rule_gap(const wn_evidence *evidence);

#endif
