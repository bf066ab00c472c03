#include "support.h"

// A slot is free while its count is 0.
typedef struct {
    uint32_t key, count;
} Slot;

typedef struct {
    Slot *slots;
    size_t capacity, used;
} Table;

// The slot that holds `key`, or the free one where it belongs.
static Slot *find(Slot *slots, size_t capacity, uint32_t key) {
    size_t mask = capacity - 1;
    uint32_t hash = key * 2654435761u;
    size_t index = (hash ^ hash >> 15) & mask;
    while (slots[index].count != 0 && slots[index].key != key)
        index = (index + 1) & mask;
    return &slots[index];
}

static void grow(Table *table) {
    size_t capacity = table->capacity * 2;
    Slot *larger = calloc(capacity, sizeof *larger);
    for (size_t i = 0; i < table->capacity; i++)
        if (table->slots[i].count != 0)
            *find(larger, capacity, table->slots[i].key) = table->slots[i];
    free(table->slots);
    table->slots = larger;
    table->capacity = capacity;
}

static void add(Table *table, uint32_t key) {
    if (table->used * 2 >= table->capacity)
        grow(table);
    Slot *slot = find(table->slots, table->capacity, key);
    if (slot->count == 0) {
        slot->key = key;
        table->used++;
    }
    slot->count++;
}

static uint32_t count(const Table *table, uint32_t key) {
    return find(table->slots, table->capacity, key)->count;
}

int main(int, char **argv) {
    uint32_t keys = argument(argv, 1), operations = argument(argv, 2);
    Table table = {.slots = calloc(16, sizeof(Slot)), .capacity = 16};
    Random random = {0};
    uint64_t found = 0;
    for (uint32_t i = 0; i < operations / 2; i++) {
        add(&table, random_next(&random) % keys);
        found += count(&table, random_next(&random) % (keys * 2));
    }
    printf("%zu %" PRIu64 "\n", table.used, found);
    free(table.slots);
}
