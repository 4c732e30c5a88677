#include "base/key_table.h"

#include <stdlib.h>

/* There are twice as many slots as keys fit, so that a search soon meets an empty one. */
static int32_t *slot_of(const key_table *table, key_pair key) {
    uint64_t hash = (uint64_t)key.first * 0x9E3779B97F4A7C15U;
    hash = ((hash >> 32 | hash << 32) ^ (uint64_t)key.second) * 0xD6E8FEB86659FD93U;
    hash = (hash ^ hash >> 32) * 0x9E3779B97F4A7C15U >> 32;
    for (;; hash++) {
        int32_t *slot = &table->slots[hash & (2 * (uint64_t)table->capacity - 1)];
        if (*slot == 0 || (table->keys[*slot - 1].first == key.first &&
                           table->keys[*slot - 1].second == key.second))
            return slot;
    }
}

static bool grow(key_table *table) {
    if (table->capacity > INT32_MAX / 4)
        return false;
    int32_t capacity = table->capacity ? 2 * table->capacity : 1024;
    key_pair *keys = realloc(table->keys, capacity * sizeof *keys);
    table->keys = keys ? keys : table->keys;
    int32_t *slots = keys ? calloc(2 * (size_t)capacity, sizeof *slots) : NULL;
    if (!slots)
        return false;
    free(table->slots);
    table->slots = slots;
    table->capacity = capacity;
    for (int32_t number = 0; number < table->count; number++)
        *slot_of(table, keys[number]) = number + 1;
    return true;
}

int32_t key_table_find(const key_table *table, key_pair key) {
    return table->count ? *slot_of(table, key) - 1 : -1;
}

int32_t key_table_add(key_table *table, key_pair key) {
    if (table->count == table->capacity && !grow(table))
        return -1;
    int32_t *slot = slot_of(table, key);
    if (*slot == 0) {
        table->keys[table->count] = key;
        *slot = ++table->count;
    }
    return *slot - 1;
}

void key_table_free(key_table *table) {
    free(table->keys);
    free(table->slots);
    *table = (key_table){0};
}
