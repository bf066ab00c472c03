#include "support.h"

enum { FAR = 1000000000 };

static void relax(uint32_t *distances, size_t size) {
    for (size_t k = 0; k < size; k++) {
        for (size_t i = 0; i < size; i++) {
            uint32_t first = distances[i * size + k];
            for (size_t j = 0; j < size; j++) {
                uint32_t through = first + distances[k * size + j];
                if (through < distances[i * size + j]) distances[i * size + j] = through;
            }
        }
    }
}

int main(int, char **argv) {
    size_t size = argument(argv, 1), rounds = argument(argv, 2);
    uint32_t *distances = malloc(size * size * sizeof *distances);
    Random random = {0};
    uint64_t checksum = 0;
    for (size_t round = 0; round < rounds; round++) {
        for (size_t i = 0; i < size * size; i++)
            distances[i] = random_next(&random) % 16 == 0 ? random_next(&random) % 1000 : FAR;
        relax(distances, size);
        for (size_t i = 0; i < size * size; i++)
            checksum = fold(checksum, distances[i]);
    }
    printf("%" PRIu64 "\n", checksum);
}
