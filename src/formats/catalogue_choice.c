/* Picks the field among the arrays of a file. */
#include "formats/catalogue.h"
#include "formats/layout.h"
#include "formats/names.h"
#include "formats/notes.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MAX_DATASETS = 200, SHOWN_NAME = 80, PAIR_NAME = 2 * CATALOGUE_MAX_NAME + 1 };

/* One array, or two that hold a real and an imaginary part. */
typedef struct {
    const catalogue_entry *entry, *imaginary;
} candidate;

typedef struct {
    size_t count;
    double largest; /* in elements */
    bool any_complex;
    candidate first;
    char listing[600];
} group;

typedef struct {
    group named, all, by_fit[FIT_LEVELS];
    double largest; /* of all but the momenta */
} survey;

static array_shape shape_of(candidate c) {
    array_shape shape = c.entry->array.shape;
    shape.is_complex |= c.imaginary != NULL;
    return shape;
}

static char *name_of(char name[PAIR_NAME], candidate c) {
    snprintf(name, PAIR_NAME, "%s%s%s", c.entry->name, c.imaginary ? "+" : "",
             c.imaginary ? c.imaginary->name : "");
    return name;
}

/* True for a real array whose usual layout has an axis for the two parts. */
static bool has_axis_of_parts(const array_shape *shape) {
    array_layout layouts[LAYOUT_MAX_CANDIDATES];
    return layout_candidates(shape, layouts, NULL) > 0 && layouts[0].part >= 0;
}

static void group_add(group *to, candidate c) {
    static const char MORE[] = ", ...";
    array_shape shape = shape_of(c);
    if (to->count++ == 0)
        to->first = c;
    to->largest = fmax(to->largest, array_elements(&shape));
    to->any_complex |= shape.is_complex || has_axis_of_parts(&shape);
    char name[PAIR_NAME], sides[ARRAY_SHAPE_TEXT], item[ARRAY_SHAPE_TEXT + SHOWN_NAME + 8];
    size_t used = strlen(to->listing);
    snprintf(item, sizeof item, "%s\"%.*s\"%s%s", used ? ", " : "", SHOWN_NAME, name_of(name, c),
             shape.rank ? " " : "", shape.rank ? array_shape_text(sides, &shape) : "");
    if (used >= strlen(MORE) && strcmp(to->listing + used - strlen(MORE), MORE) == 0)
        return;
    bool room = used + strlen(item) + sizeof MORE <= sizeof to->listing;
    snprintf(to->listing + used, sizeof to->listing - used, "%s", room ? item : MORE);
}

static bool could_pair(const catalogue_entry *real, const catalogue_entry *imaginary) {
    const array_shape *a = &real->array.shape, *b = &imaginary->array.shape;
    return real != imaginary && a->rank > 0 && a->rank == b->rank && !a->is_complex &&
           !b->is_complex && memcmp(a->size, b->size, (size_t)a->rank * sizeof *a->size) == 0;
}

/* A part that is spoilt or misshapen still counts, lest the other be taken for the whole. */
static bool may_be_part(const catalogue_entry *entry) {
    const array_shape *shape = &entry->array.shape;
    return !shape->is_complex && (array_elements(shape) > 1 || entry->fault.status != WN_OK);
}

/* The array whose name makes it this one's imaginary part or, if `backwards`, its real part. */
static const catalogue_entry *find_partner(const catalogue *arrays, const catalogue_entry *entry,
                                           bool backwards) {
    for (size_t k = 0; k < arrays->count; k++) {
        const catalogue_entry *other = &arrays->entries[k];
        if (may_be_part(entry) && may_be_part(other) &&
            (backwards ? names_are_parts(other->name, entry->name)
                       : names_are_parts(entry->name, other->name)))
            return other;
    }
    return NULL;
}

/* The very name beats another spelling. */
static const catalogue_entry *find_named(const catalogue *arrays, const char *name, size_t length) {
    const catalogue_entry *found = NULL;
    for (size_t k = 0; k < arrays->count; k++) {
        const catalogue_entry *entry = &arrays->entries[k];
        if (strlen(entry->name) == length && strncmp(entry->name, name, length) == 0)
            return entry;
        if (!found && catalogue_names(name, length, entry->name))
            found = entry;
    }
    return found;
}

static wn_status find_wanted(const catalogue *arrays, survey *found, wn_error *error) {
    const char *wanted = arrays->wanted, *plus = strchr(wanted, '+');
    candidate c = {find_named(arrays, wanted, strlen(wanted)), NULL};
    if (!c.entry && plus)
        c = (candidate){find_named(arrays, wanted, (size_t)(plus - wanted)),
                        find_named(arrays, plus + 1, strlen(plus + 1))};
    else
        plus = NULL;
    if (!c.entry || (plus && !c.imaginary))
        return FAIL_AT(error, WN_INVALID, "/dataset",
                       "The file has no array named \"%.*s\". It holds %s.", SHOWN_NAME, wanted,
                       found->all.listing);
    group_add(&found->named, c);
    return WN_OK;
}

static bool is_plain(candidate c) {
    return !c.imaginary && !c.entry->of_matrices && !c.entry->address &&
           !has_axis_of_parts(&c.entry->array.shape);
}

static bool holds_momenta(candidate c) {
    array_shape shape = shape_of(c);
    char stem[NAME_SIZE] = "";
    return !shape.is_complex && name_mesh(c.entry->name, stem) != NAME_NONE &&
           (*stem == 'k' || catalogue_fit(&shape) < FIT_STRONG);
}

/* `plain` is the size of the largest complex field that was saved as one array. What must first be
 * put together, such as a list of Dirac matrices, rivals that only if it is larger. */
static array_fit judge(candidate c, double plain) {
    array_shape shape = shape_of(c);
    array_fit fit = catalogue_fit(&shape);
    double numbers = array_elements(&shape) / (has_axis_of_parts(&shape) ? 2 : 1);
    return fit > FIT_FAINT && !is_plain(c) && numbers <= plain ? FIT_FAINT : fit;
}

static void take_survey(const catalogue *arrays, survey *found, json_t *datasets) {
    double plain = 0;
    for (size_t k = 0; k < arrays->count; k++) {
        candidate c = {&arrays->entries[k], NULL};
        const array_shape *shape = &c.entry->array.shape;
        if (shape->is_complex && is_plain(c) && catalogue_fit(shape) == FIT_STRONG)
            plain = fmax(plain, array_elements(shape));
    }
    for (size_t k = 0; k < arrays->count; k++) {
        const catalogue_entry *entry = &arrays->entries[k];
        if (find_partner(arrays, entry, true))
            continue;
        candidate c = {entry, find_partner(arrays, entry, false)};
        array_fit fit = holds_momenta(c) ? FIT_NONE : judge(c, plain);
        if (!holds_momenta(c))
            found->largest = fmax(found->largest, array_elements(&entry->array.shape));
        char name[PAIR_NAME];
        group_add(&found->all, c);
        if (fit != FIT_NONE || entry->fault.status != WN_OK)
            group_add(&found->by_fit[fit], c);
        if (fit != FIT_NONE && json_array_size(datasets) < MAX_DATASETS)
            NOTE(datasets, "%s", name_of(name, c));
    }
}

static wn_status check_readable(const catalogue_entry *entry, wn_error *error) {
    if (!entry || entry->fault.status == WN_OK)
        return WN_OK;
    return FAIL(error, entry->fault.status, "\"%.*s\" cannot be read. %s", SHOWN_NAME, entry->name,
                entry->fault.message);
}

static wn_status fail_no_field(const survey *found, wn_error *error) {
    const group *unreadable = &found->by_fit[FIT_NONE];
    wn_error cause = {0};
    (void)check_readable(unreadable->first.entry, &cause);
    return FAIL(error, WN_INVALID,
                "No array in the file is a field, with a shape such as (Lx, Ly, Lz, N, N) and at "
                "least %d sites on each of 1, 3 or 5 axes. It holds %s.%s%s",
                WN_MIN_SIDE, found->all.listing, unreadable->count ? " " : "", cause.message);
}

/* The group whose first array is to be read, where none is named. */
static wn_status find_group(const survey *found, const group **best, wn_error *error) {
    const group *strong = &found->by_fit[FIT_STRONG], *weak = &found->by_fit[FIT_WEAK];
    *best = found->all.count == 1 ? &found->all
            : strong->count       ? strong
            : weak->count         ? weak
                                  : &found->by_fit[FIT_FAINT];
    if ((*best)->count == 0)
        return fail_no_field(found, error);
    if (*best != strong && (*best)->count == 1 && (*best)->largest < found->largest)
        return FAIL_AT(error, WN_INVALID, "/dataset",
                       "The largest array in the file is not shaped like a field, such as (Lx, Ly, "
                       "Lz, N, N). If a smaller one is meant, name it as \"dataset\". The file "
                       "holds %s.",
                       found->all.listing);
    /* Four real numbers at each site may as well be the bands of a complex array beside them. */
    bool rivalled = *best == strong && !strong->any_complex && weak->any_complex;
    if ((*best)->count > 1 || rivalled)
        return FAIL_AT(error, WN_INVALID, "/dataset",
                       "Several arrays could be the field. Name one as \"dataset\", or a real and "
                       "an imaginary part as \"A+B\": %s%s%s.",
                       (*best)->listing, rivalled ? ", " : "", rivalled ? weak->listing : "");
    return WN_OK;
}

static void note_choice(const catalogue *arrays, const survey *found, candidate c, json_t *notes) {
    if (c.imaginary)
        NOTE(notes, "Read the arrays \"%.200s\" and \"%.200s\" as real and imaginary part.",
             c.entry->name, c.imaginary->name);
    else if (arrays->wanted || found->all.count == 1)
        NOTE(notes, "Read the array \"%s\".", c.entry->name);
    else
        NOTE(notes,
             "Read the array \"%s\": of the %zu in the file, it is shaped most like a field.",
             c.entry->name, arrays->offered);
}

wn_status catalogue_choose(const catalogue *arrays, const catalogue_entry *chosen[CHOSEN_ROLES],
                           json_t *datasets, json_t *notes, wn_error *error) {
    survey found = {0};
    const group *best = &found.named;
    for (int role = 0; role < CHOSEN_ROLES; role++)
        chosen[role] = NULL;
    if (arrays->out_of_memory)
        return fail_memory(error);
    take_survey(arrays, &found, datasets);
    if (found.all.count == 0)
        return FAIL(error, WN_INVALID, "The file holds no arrays. Save the field in it.");
    TRY(arrays->wanted ? find_wanted(arrays, &found, error) : find_group(&found, &best, error));
    TRY(check_readable(best->first.entry, error));
    TRY(check_readable(best->first.imaginary, error));
    if (best->first.imaginary && !could_pair(best->first.entry, best->first.imaginary))
        return FAIL_AT(
            error, WN_INVALID, "/dataset",
            "\"%.*s\" and \"%.*s\" cannot be a real and an imaginary part, which are two "
            "real arrays of one shape. Correct them, or name the field as \"dataset\".",
            SHOWN_NAME, best->first.entry->name, SHOWN_NAME, best->first.imaginary->name);
    chosen[CHOSEN_FIELD] = best->first.entry;
    chosen[CHOSEN_IMAGINARY] = best->first.imaginary;
    note_choice(arrays, &found, best->first, notes);
    catalogue_find_meshes(arrays, chosen);
    return WN_OK;
}
