#include "support.h"

enum { SLOTS = 4096 };

static size_t compress(const uint8_t *data, size_t size, uint8_t *out) {
    uint32_t latest[SLOTS] = {0};
    size_t at = 1, count = 0;
    while (at + 4 < size) {
        uint32_t slot = (data[at] * 961u + data[at + 1] * 31u + data[at + 2]) % SLOTS;
        size_t earlier = latest[slot], length = 0;
        latest[slot] = (uint32_t)at;
        if (earlier > 0 && at - earlier < 65536)
            while (length < 255 && at + length < size &&
                   data[earlier + length] == data[at + length])
                length++;
        if (length >= 4) {
            out[count++] = (uint8_t)length;
            out[count++] = (uint8_t)(at - earlier);
            out[count++] = (uint8_t)((at - earlier) >> 8);
            at += length;
        } else {
            out[count++] = 0;
            out[count++] = data[at++];
        }
    }
    return count;
}

static size_t expand(const uint8_t *packed, size_t size, uint8_t *out) {
    size_t at = 0, count = 0;
    out[count++] = 0;
    while (at < size) {
        size_t length = packed[at];
        if (length == 0) {
            out[count++] = packed[at + 1];
            at += 2;
        } else {
            size_t distance = packed[at + 1] + 256u * packed[at + 2];
            for (size_t i = 0; i < length; i++, count++)
                out[count] = out[count - distance];
            at += 3;
        }
    }
    return count;
}

int main(int, char **argv) {
    uint32_t length = argument(argv, 1), rounds = argument(argv, 2);
    uint8_t *data = malloc(length), *packed = malloc(2 * length), *back = malloc(length);
    Random random = {0};
    for (size_t i = 0; i < length; i++)
        data[i] = i > 40 && random_next(&random) % 8 != 0 ? data[i - 37]
                                                          : random_next(&random) % 16;
    uint64_t checksum = 0;
    for (uint32_t round = 0; round < rounds; round++) {
        data[random_next(&random) % length] = 17;
        size_t size = compress(data, length, packed), whole = expand(packed, size, back);
        checksum = fold(checksum, (int64_t)size + back[whole - 1]);
    }
    printf("%" PRIu64 "\n", checksum);
}
