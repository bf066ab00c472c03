#include "support.h"

typedef struct Node {
    struct Node *left, *right;
} Node;

static Node *build(uint32_t depth) {
    Node *node = malloc(sizeof *node);
    node->left = depth > 0 ? build(depth - 1) : NULL;
    node->right = depth > 0 ? build(depth - 1) : NULL;
    return node;
}

static uint32_t count(const Node *node) {
    return node->left ? 1 + count(node->left) + count(node->right) : 1;
}

static void destroy(Node *node) {
    if (node->left) {
        destroy(node->left);
        destroy(node->right);
    }
    free(node);
}

static uint32_t count_new(uint32_t depth) {
    Node *tree = build(depth);
    uint32_t nodes = count(tree);
    destroy(tree);
    return nodes;
}

int main(int, char **argv) {
    uint32_t deepest = argument(argv, 1);
    printf("stretch tree: %" PRIu32 "\n", count_new(deepest + 1));
    Node *lasting = build(deepest);
    for (uint32_t depth = 4; depth <= deepest; depth += 4) {
        uint64_t nodes = 0;
        for (uint64_t i = 0; i < UINT64_C(1) << (deepest + 5 - depth); i++)
            nodes += count_new(depth);
        printf("depth %" PRIu32 ": %" PRIu64 "\n", depth, nodes);
    }
    printf("lasting tree: %" PRIu32 "\n", count(lasting));
    destroy(lasting);
}
