// A plugin for QEMU 7.2 that ends a run by printing how many instructions it has executed.
#include <inttypes.h>
#include <stdio.h>

// Debian has no package with the header of this interface.
typedef uint64_t Plugin;
typedef struct Block Block;
enum { ADD_TO_COUNTER };
void qemu_plugin_register_vcpu_tb_trans_cb(Plugin, void (*)(Plugin, Block *));
void qemu_plugin_register_vcpu_tb_exec_inline(Block *, int, void *, uint64_t);
void qemu_plugin_register_atexit_cb(Plugin, void (*)(Plugin, void *), void *);
size_t qemu_plugin_tb_n_insns(const Block *);

int qemu_plugin_version = 1;
static uint64_t total;

static void count_on_entry(Plugin, Block *block) {
    size_t length = qemu_plugin_tb_n_insns(block);
    qemu_plugin_register_vcpu_tb_exec_inline(block, ADD_TO_COUNTER, &total, length);
}

static void report(Plugin, void *) {
    fprintf(stderr, "%" PRIu64 "\n", total);
}

int qemu_plugin_install(Plugin plugin, const void *, int, char **) {
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, count_on_entry);
    qemu_plugin_register_atexit_cb(plugin, report, nullptr);
    return 0;
}
