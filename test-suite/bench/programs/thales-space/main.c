#include "support.h"

enum { ACROSS, DOWN, DIMENSIONS };

typedef struct Cell {
    int64_t content;
    struct Cell *negward[DIMENSIONS], *posward[DIMENSIONS];
} Cell;

static Cell *new_cell(int64_t content) {
    Cell *cell = malloc(sizeof *cell);
    *cell = (Cell){.content = content};
    return cell;
}

static void connect(Cell *from, int dimension, Cell *to) {
    if (!from) return;
    from->posward[dimension] = to;
    to->negward[dimension] = from;
}

// Gives the first cell of the new row.
static Cell *add_row(Cell *above, int64_t row, int64_t size) {
    Cell *first = NULL, *last = NULL;
    for (int64_t column = 0; column < size; column++) {
        Cell *next = new_cell(row * size + column);
        connect(last, ACROSS, next);
        connect(above, DOWN, next);
        if (above) above = above->posward[ACROSS];
        if (!first) first = next;
        last = next;
    }
    return first;
}

static int64_t fold_grid(const Cell *first, int between, int along) {
    int64_t checksum = 0;
    for (; first; first = first->posward[between])
        for (const Cell *here = first; here; here = here->posward[along])
            checksum = (checksum * 31 + here->content) % 1000000007;
    return checksum;
}

int main(int, char **argv) {
    int64_t size = argument(argv, 1);
    Cell *corner = NULL;
    for (int64_t row = 0; row < size; row++) corner = add_row(corner, row, size);
    while (corner->negward[DOWN]) corner = corner->negward[DOWN];
    printf("%" PRId64 "\n", fold_grid(corner, DOWN, ACROSS));
    printf("%" PRId64 "\n", fold_grid(corner, ACROSS, DOWN));
}
