#include "support.h"

static int within(int position, int size) {
    return position < 0 ? 0 : position >= size ? size - 1 : position;
}

static void blur(const uint8_t *from, uint8_t *to, int width, int height) {
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            uint32_t total = 0;
            for (int dy = -1; dy < 2; dy++)
                for (int dx = -1; dx < 2; dx++)
                    total += from[within(y + dy, height) * width + within(x + dx, width)];
            to[y * width + x] = (uint8_t)(total / 9);
        }
    }
}

int main(int, char **argv) {
    uint32_t size = argument(argv, 1), rounds = argument(argv, 2), area = size * size;
    uint8_t *image = malloc(area), *spare = malloc(area);
    Random random = {0};
    fill_bytes(image, area, &random);
    uint64_t checksum = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        image[random_next(&random) % area] = 255;
        blur(image, spare, (int)size, (int)size);
        checksum = fold(checksum, spare[random_next(&random) % area]);
    }
    printf("%" PRIu64 "\n", checksum);
}
