#include "support.h"

// Passed by value, so that a store to a pixel cannot be taken to change the size.
typedef struct {
    uint8_t *pixels;
    int width, height;
} Image;

static Image make_image(int width, int height) {
    return (Image){calloc((size_t)width * (size_t)height, 1), width, height};
}

static uint8_t *at(Image image, int x, int y) { return &image.pixels[y * image.width + x]; }

static int neighbours(Image image, int x, int y) {
    return *at(image, x - 1, y) + *at(image, x + 1, y) + *at(image, x, y - 1) +
           *at(image, x, y + 1);
}

static void blur(Image source, Image target) {
    for (int y = 1; y < source.height - 1; y++) {
        for (int x = 1; x < source.width - 1; x++) {
            int sum = 4 * *at(source, x, y) + neighbours(source, x, y);
            *at(target, x, y) = (uint8_t)((sum + 4) / 8);
        }
    }
}

static void sharpen(Image source, Image target) {
    for (int y = 1; y < source.height - 1; y++) {
        for (int x = 1; x < source.width - 1; x++) {
            int value = 5 * *at(source, x, y) - neighbours(source, x, y);
            *at(target, x, y) = (uint8_t)(value < 0 ? 0 : value > 255 ? 255 : value);
        }
    }
}

int main(int, char **argv) {
    int width = (int)argument(argv, 1), height = (int)argument(argv, 2);
    size_t rounds = argument(argv, 3), size = (size_t)width * (size_t)height;
    Image image = make_image(width, height), blurred = make_image(width, height);
    fill_bytes(image.pixels, size, &(Random){0});
    for (size_t round = 0; round < rounds; round++) {
        blur(image, blurred);
        sharpen(blurred, image);
    }
    uint64_t checksum = 0;
    for (size_t i = 0; i < size; i++)
        checksum = fold(checksum, image.pixels[i]);
    printf("%" PRIu64 "\n", checksum);
    free(image.pixels);
    free(blurred.pixels);
}
