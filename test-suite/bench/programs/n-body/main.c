#include "support.h"
#include <math.h>

typedef struct {
    double x, y, z, vx, vy, vz, mass;
} Body;

// A sun, and light planets on nearly circular orbits.
static void place(Body *bodies, uint32_t count) {
    bodies[0] = (Body){.mass = 1};
    for (uint32_t i = 1; i < count; i++)
        bodies[i] = (Body){.x = 2.0 * i, .z = 0.1 * i, .vy = 1 / sqrt(2.0 * i), .mass = 0.0001 * i};
}

static void advance(Body *bodies, size_t count, double time) {
    for (size_t i = 0; i < count; i++) {
        Body *a = &bodies[i];
        for (size_t j = i + 1; j < count; j++) {
            Body *b = &bodies[j];
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            double squared = dx * dx + dy * dy + dz * dz;
            double pull = time / (squared * sqrt(squared));
            a->vx -= dx * b->mass * pull;
            a->vy -= dy * b->mass * pull;
            a->vz -= dz * b->mass * pull;
            b->vx += dx * a->mass * pull;
            b->vy += dy * a->mass * pull;
            b->vz += dz * a->mass * pull;
        }
    }
    for (Body *body = bodies; body < bodies + count; body++) {
        body->x += time * body->vx;
        body->y += time * body->vy;
        body->z += time * body->vz;
    }
}

static double energy(const Body *bodies, size_t count) {
    double sum = 0;
    for (const Body *a = bodies; a < bodies + count; a++) {
        sum += 0.5 * a->mass * (a->vx * a->vx + a->vy * a->vy + a->vz * a->vz);
        for (const Body *b = a + 1; b < bodies + count; b++) {
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            sum -= a->mass * b->mass / sqrt(dx * dx + dy * dy + dz * dz);
        }
    }
    return sum;
}

int main(int, char **argv) {
    uint32_t count = argument(argv, 1), steps = argument(argv, 2);
    Body *bodies = malloc(count * sizeof *bodies);
    place(bodies, count);
    printf("%.12f\n", energy(bodies, count));
    for (uint32_t step = 0; step < steps; step++)
        advance(bodies, count, 0.01);
    printf("%.12f\n", energy(bodies, count));
    free(bodies);
}
