#include "support.h"

static size_t encode(const uint64_t *numbers, size_t count, uint8_t *bytes) {
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t n = numbers[i];
        for (; n >= 128; n >>= 7)
            bytes[size++] = (uint8_t)(n | 128);
        bytes[size++] = (uint8_t)n;
    }
    return size;
}

static void decode(const uint8_t *bytes, size_t size, uint64_t *numbers) {
    for (size_t at = 0; at < size;) {
        uint64_t n = 0;
        int shift = 0;
        for (; bytes[at] >= 128; shift += 7)
            n |= (uint64_t)(bytes[at++] & 127) << shift;
        *numbers++ = n | (uint64_t)bytes[at++] << shift;
    }
}

int main(int, char **argv) {
    size_t count = argument(argv, 1), rounds = argument(argv, 2), total = 0;
    uint64_t *numbers = malloc(count * sizeof *numbers);
    uint8_t *bytes = malloc(count * 10);
    Random random = {0};
    for (size_t i = 0; i < count; i++) {
        uint32_t bits = random_next(&random);
        numbers[i] = bits >> (random.state >> 20 & 31);
    }
    for (size_t round = 0; round < rounds; round++) {
        size_t size = encode(numbers, count, bytes);
        decode(bytes, size, numbers);
        total += size;
    }
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum = fold(sum, (int64_t)numbers[i]);
    printf("%zu %" PRIu64 "\n", total, sum);
    free(bytes);
    free(numbers);
}
