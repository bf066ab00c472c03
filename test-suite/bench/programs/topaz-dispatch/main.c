#include "support.h"

typedef struct Shape {
    int64_t (*area)(const struct Shape *, int64_t scale);
    int64_t width, height;
} Shape;

static int64_t square(const Shape *it, int64_t scale) {
    return it->width * it->width * scale;
}

static int64_t rectangle(const Shape *it, int64_t scale) {
    return it->width * it->height * scale;
}

static int64_t triangle(const Shape *it, int64_t scale) {
    return it->width * it->height / 2 * scale;
}

int main(int argc, char **argv) {
    (void)argc;
    int64_t count = argument(argv, 1), state = 1, total = 0;
    Shape **shapes = malloc((size_t)count * sizeof *shapes);
    for (int64_t i = 0; i < count; i++) {
        state = state * 48271 % 2147483647;
        int64_t side = state % 100;
        shapes[i] = malloc(sizeof **shapes);
        *shapes[i] = state % 3 == 0   ? (Shape){square, side, side}
                     : state % 3 == 1 ? (Shape){rectangle, side, 7}
                                      : (Shape){triangle, side, 9};
    }
    for (int64_t round = 0; round < argument(argv, 2); round++)
        for (int64_t i = 0; i < count; i++) total += shapes[i]->area(shapes[i], round);
    printf("%" PRId64 "\n", total);
    for (int64_t i = 0; i < count; i++) free(shapes[i]);
    free(shapes);
}
