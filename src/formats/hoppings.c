#include "formats/hoppings.h"

#include "base/error.h"
#include "base/hash.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t entries_of(const hopping_table *table, size_t cells) {
    return cells * (size_t)table->model.n * (size_t)table->model.n;
}

wn_status hoppings_check_size(int n, double cells, wn_error *error) {
    if (n > WN_MAX_N)
        return FAIL(error, WN_INVALID,
                    "The model has %d orbitals, past the limit of %d. Keep fewer bands.", n,
                    WN_MAX_N);
    if (cells > HOPPINGS_MAX_CELLS || cells * n * n > HOPPINGS_MAX_ENTRIES)
        return FAIL(error, WN_INVALID,
                    "The model has %d orbitals and %.0f or more lattice vectors. The limits are %d "
                    "vectors and %d matrix elements in all. Leave out the farthest hoppings.",
                    n, cells, HOPPINGS_MAX_CELLS, HOPPINGS_MAX_ENTRIES);
    return WN_OK;
}

/* The slot that holds a vector, or the free one where it belongs. */
static uint32_t *slot_of(const hopping_table *table, const int cell[3]) {
    uint64_t hash = hash_bytes(HASH_START, cell, sizeof(int[3]));
    for (size_t k = hash ^ hash >> 32;; k++) {
        uint32_t *slot = &table->slots[k % (2 * table->capacity)];
        if (!*slot || memcmp(table->model.cells[*slot - 1], cell, sizeof(int[3])) == 0)
            return slot;
    }
}

/* The new room for matrices is not touched, so it costs no memory until it is used. */
static wn_status reserve(hopping_table *table, size_t capacity, wn_error *error) {
    wn_tight_binding *model = &table->model;
    size_t entries = entries_of(table, capacity);
    void *cells = realloc(model->cells, capacity * sizeof *model->cells);
    model->dim = 3;
    model->cells = cells ? cells : model->cells;
    void *matrices = realloc(model->matrices, entries * sizeof *model->matrices);
    model->matrices = matrices ? matrices : model->matrices;
    uint8_t *marks = calloc(entries / 8 + 1, 1);
    if (marks && table->marks)
        memcpy(marks, table->marks, entries_of(table, table->capacity) / 8 + 1);
    free(table->marks);
    free(table->slots);
    table->marks = marks;
    table->slots = calloc(2 * capacity, sizeof *table->slots);
    table->capacity = capacity;
    if (!cells || !matrices || !marks || !table->slots)
        return fail_memory(error);
    for (size_t k = 0; k < model->count; k++)
        *slot_of(table, model->cells[k]) = (uint32_t)k + 1;
    return WN_OK;
}

wn_status hoppings_adopt(hopping_table *table, wn_tight_binding *model, wn_error *error) {
    *table = (hopping_table){.model = *model};
    *model = (wn_tight_binding){0};
    return reserve(table, table->model.count + 1, error);
}

bool hoppings_find(const hopping_table *table, const int cell[3], size_t *index) {
    size_t slot = table->capacity ? *slot_of(table, cell) : 0;
    *index = slot - 1;
    return slot > 0;
}

wn_status hoppings_place(hopping_table *table, const int cell[3], size_t *index, wn_error *error) {
    wn_tight_binding *model = &table->model;
    if (hoppings_find(table, cell, index))
        return WN_OK;
    TRY(hoppings_check_size(model->n, (double)model->count + 1, error));
    if (model->count == table->capacity)
        TRY(reserve(table, 2 * table->capacity + 16, error));
    *index = model->count++;
    memcpy(model->cells[*index], cell, sizeof(int[3]));
    memset(model->matrices + entries_of(table, *index), 0,
           entries_of(table, 1) * sizeof *model->matrices);
    *slot_of(table, cell) = (uint32_t)model->count;
    return WN_OK;
}

bool hoppings_is_marked(const hopping_table *table, size_t entry) {
    return table->marks[entry / 8] >> entry % 8 & 1;
}

bool hoppings_mark(hopping_table *table, size_t entry) {
    bool fresh = !hoppings_is_marked(table, entry);
    table->marks[entry / 8] |= 1 << entry % 8;
    return fresh;
}

bool hoppings_find_unmarked(const hopping_table *table, size_t *entry) {
    for (*entry = 0; *entry < entries_of(table, table->model.count); ++*entry)
        if (!hoppings_is_marked(table, *entry))
            return true;
    return false;
}

char *hoppings_name(char text[HOPPING_NAME_SIZE], const hopping_table *table, size_t entry) {
    size_t n = (size_t)table->model.n;
    const int *cell = table->model.cells[entry / (n * n)];
    snprintf(text, HOPPING_NAME_SIZE, "R = (%d, %d, %d), orbitals %d and %d", cell[0], cell[1],
             cell[2], (int)(entry / n % n) + 1, (int)(entry % n) + 1);
    return text;
}

void hoppings_finish(hopping_table *table, wn_tight_binding *model) {
    if (model)
        *model = table->model;
    else
        wn_tight_binding_free(&table->model);
    free(table->slots);
    free(table->marks);
    *table = (hopping_table){0};
}
