#include "support.h"

typedef struct {
    uint64_t *items;
    size_t count;
} Heap;

static void push(Heap *heap, uint64_t item) {
    size_t at = heap->count++;
    while (at > 0 && heap->items[(at - 1) / 2] > item) {
        heap->items[at] = heap->items[(at - 1) / 2];
        at = (at - 1) / 2;
    }
    heap->items[at] = item;
}

static uint64_t pop(Heap *heap) {
    uint64_t *items = heap->items, least = items[0];
    size_t count = --heap->count, at = 0;
    uint64_t item = items[count];
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        if (child + 1 < count && items[child + 1] < items[child]) child++;
        if (items[child] >= item) break;
        items[at] = items[child];
    }
    items[at] = item;
    return least;
}

typedef struct {
    uint32_t target;
    uint16_t weight;
} Edge;

static void explore(const uint32_t *starts, const Edge *edges, uint32_t *distances, size_t count,
                    Heap *heap, uint32_t source) {
    for (size_t i = 0; i < count; i++)
        distances[i] = UINT32_MAX;
    distances[source] = 0;
    push(heap, source);
    while (heap->count > 0) {
        uint64_t item = pop(heap);
        uint32_t node = (uint32_t)item, distance = (uint32_t)(item >> 32);
        if (distance > distances[node]) continue;
        for (size_t i = starts[node]; i < starts[node + 1]; i++) {
            uint32_t further = distance + edges[i].weight;
            if (further < distances[edges[i].target]) {
                distances[edges[i].target] = further;
                push(heap, (uint64_t)further << 32 | edges[i].target);
            }
        }
    }
}

int main(int, char **argv) {
    uint32_t count = argument(argv, 1), rounds = argument(argv, 2);
    uint32_t *starts = calloc(count + 1, 4), *distances = malloc(4 * count);
    Edge *edges = malloc(8 * count * sizeof *edges);
    Heap heap = {malloc(8 * count * sizeof *heap.items), 0};
    Random random = {0};
    for (size_t node = 0; node < count; node++) {
        starts[node + 1] = starts[node] + 1 + random_next(&random) % 8;
        for (size_t i = starts[node]; i < starts[node + 1]; i++) {
            edges[i].target = random_next(&random) % count;
            edges[i].weight = (uint16_t)(random_next(&random) % 1000);
        }
    }
    uint64_t checksum = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        explore(starts, edges, distances, count, &heap, random_next(&random) % count);
        checksum = fold(checksum, distances[random_next(&random) % count]);
    }
    printf("%" PRIu64 "\n", checksum);
}
