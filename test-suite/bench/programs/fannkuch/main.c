#include "support.h"

enum { CAPACITY = 16 };

static int count_flips(const int *order, int size) {
    int pile[CAPACITY] = {0};
    for (int i = 0; i < size; i++)
        pile[i] = order[i];
    int flips = 0;
    while (pile[0] != 0) {
        for (int low = 0, high = pile[0]; low < high; low++, high--) {
            int item = pile[low];
            pile[low] = pile[high];
            pile[high] = item;
        }
        flips++;
    }
    return flips;
}

// Steps to the next permutation; `turns[i]` counts the rotations of the first i + 1 items.
static bool advance(int *order, int *turns, int size) {
    for (int last = 1; last < size; last++) {
        int first = order[0];
        for (int i = 0; i < last; i++)
            order[i] = order[i + 1];
        order[last] = first;
        if (++turns[last] <= last)
            return true;
        turns[last] = 0;
    }
    return false;
}

static void fannkuch(int size) {
    int order[CAPACITY] = {0}, turns[CAPACITY] = {0};
    for (int i = 0; i < size; i++)
        order[i] = i;
    int64_t checksum = 0;
    int most = 0;
    bool odd = false;
    do {
        int flips = count_flips(order, size);
        if (flips > most)
            most = flips;
        checksum += odd ? -flips : flips;
        odd = !odd;
    } while (advance(order, turns, size));
    printf("%" PRId64 " %d\n", checksum, most);
}

int main(int, char **argv) {
    uint32_t size = argument(argv, 1), rounds = argument(argv, 2);
    for (uint32_t round = 0; round < rounds; round++)
        fannkuch((int)size);
}
