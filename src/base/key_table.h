/* A hash table that numbers pairs of integers in the order in which they first appear. */
#ifndef BASE_KEY_TABLE_H
#define BASE_KEY_TABLE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t first, second;
} key_pair;

/* Starts as all zeros. */
typedef struct {
    key_pair *keys; /* by number */
    int32_t *slots; /* a number plus 1, or 0 */
    int32_t count, capacity;
} key_table;

/* The key's number, or -1 if it has none. */
int32_t key_table_find(const key_table *table, key_pair key);

/* The key's number, which is the former count if the key is new. -1 when out of memory. */
int32_t key_table_add(key_table *table, key_pair key);

/* Leaves the table empty. */
void key_table_free(key_table *table);

#endif
