// The start and the end of a program, and its surroundings.
#include "error.h"
#include "platform.h"
#include "stream.h"
#include "support.h"

#include <stdlib.h>
#include <string.h>

CONSTANT_ERROR(exit_failed, "exit failed");
CONSTANT_ERROR(command_failed, "command execution failed");

// Weak, so that several compiled modules and the user's own definition share one.
__attribute__((weak, visibility("default"))) int lumi_debug_value;

static uint32_t argument_count;
static char **argument_values;

int32_t lang_run(int32_t count, char **arguments, int32_t (*entry)(void)) {
    argument_count = (uint32_t)count;
    argument_values = arguments;
    lang_owns_process = true;
    lang_platform_start();
    int32_t status = entry();
    return lang_streams_finish() ? status : 1;
}

// What runs on another stack can take and give nothing.
static int32_t (*deep_entry)(void);
static int32_t deep_status;

static void call_deep_entry(void) {
    // A backtrace ends here, at the bottom of the deep stack.
#if defined(__GCC_HAVE_DWARF2_CFI_ASM) && defined(__x86_64__)
    __asm__(".cfi_undefined rip");
#elif defined(__GCC_HAVE_DWARF2_CFI_ASM)
    __asm__(".cfi_undefined x30");
#endif
    deep_status = deep_entry();
}

static int32_t enter_deep_stack(void) {
    lang_platform_on_deep_stack(call_deep_entry);
    return deep_status;
}

int32_t lang_run_deep(int32_t count, char **arguments, int32_t (*entry)(void)) {
    deep_entry = entry;
    return lang_run(count, arguments, enter_deep_stack);
}

const Error *lang_exit(int32_t status) {
    if (lumi_debug_value == FAULT_FAIL) return &exit_failed;
    lang_platform_exit(lang_streams_finish() ? status : 1);
}

uint32_t lang_argument_count(void) {
    return argument_count;
}

void lang_argument(uint32_t index, const char **bytes, uint32_t *length) {
    *bytes = argument_values[index];
    *length = (uint32_t)strlen(*bytes);
}

void lang_environment(const char *name, uint32_t name_length, const char **bytes, uint32_t *length) {
    char *key = lang_c_string(name, name_length);
    *bytes = key ? lang_platform_environment(key) : nullptr;
    *length = (uint32_t)lang_c_string_length(*bytes);
    free(key);
}

const Error *lang_system(const char *command, uint32_t length, int32_t *status) {
    *status = 0;
    char *line = lumi_debug_value == FAULT_FAIL ? nullptr : lang_c_string(command, length);
    if (!line) return &command_failed;
    lang_streams_settle();
    *status = lang_platform_system(line);
    free(line);
    return *status < 0 ? &command_failed : nullptr;
}
