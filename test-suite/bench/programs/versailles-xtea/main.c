#include "support.h"

static const uint32_t DELTA = 0x9e3779b9;

typedef struct {
    uint32_t v0, v1;
} Block;

static uint32_t mix(uint32_t v, uint32_t sum, uint32_t k) {
    return ((v << 4 ^ v >> 5) + v) ^ (sum + k);
}

static Block encrypt(const uint32_t key[4], Block block) {
    for (uint32_t round = 0, sum = 0; round < 32; round++) {
        block.v0 += mix(block.v1, sum, key[sum & 3]);
        sum += DELTA;
        block.v1 += mix(block.v0, sum, key[sum >> 11 & 3]);
    }
    return block;
}

static Block decrypt(const uint32_t key[4], Block block) {
    for (uint32_t round = 0, sum = DELTA * 32; round < 32; round++) {
        block.v1 -= mix(block.v0, sum, key[sum >> 11 & 3]);
        sum -= DELTA;
        block.v0 -= mix(block.v1, sum, key[sum & 3]);
    }
    return block;
}

static uint64_t checksum(const Block *blocks, size_t count) {
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum = sum * 31 + ((uint64_t)blocks[i].v0 << 32 | blocks[i].v1);
    return sum;
}

int main(int, char **argv) {
    uint32_t count = argument(argv, 1), passes = argument(argv, 2);
    Block *blocks = malloc(count * sizeof *blocks);
    for (uint32_t i = 0; i < count; i++)
        blocks[i] = (Block){i, i * DELTA};
    for (uint32_t pass = 0; pass < passes; pass++) {
        uint32_t key[] = {pass, count, passes, pass ^ DELTA};
        for (size_t i = 0; i < count; i++)
            blocks[i] = encrypt(key, blocks[i]);
    }
    printf("%" PRIu64 "\n", checksum(blocks, count));
    for (uint32_t pass = passes; pass-- > 0;) {
        uint32_t key[] = {pass, count, passes, pass ^ DELTA};
        for (size_t i = 0; i < count; i++)
            blocks[i] = decrypt(key, blocks[i]);
    }
    printf("%" PRIu64 "\n", checksum(blocks, count));
    free(blocks);
}
