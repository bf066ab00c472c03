// Errors, tracebacks and fatal failures.
#include "error.h"
#include "platform.h"
#include "stream.h"

#include <stdlib.h>
#include <string.h>

CONSTANT_ERROR(no_memory, "insufficient memory for object dynamic allocation");
CONSTANT_ERROR(no_stack, "stack overflow");

bool lang_traces_to_stdout;

const Error *lang_error_new(const char *bytes, uint32_t length) {
    Error *error = malloc(sizeof *error + length);
    if (!error) return &no_memory;
    error->length = length;
    error->flags = ERROR_HAS_MESSAGE | ERROR_ON_HEAP;
    memcpy(error->text, bytes, length);
    return error;
}

void lang_error_drop(const Error *error) {
    if (error->flags & ERROR_ON_HEAP) free((void *)error);
}

static Stream *trace_stream(void) {
    return lang_stream_standard(lang_traces_to_stdout ? STDOUT : STDERR);
}

static void print_site(Stream *stream, const char *words, const char *site) {
    PRINT(stream, words, site, "\n");
    lang_stream_commit(stream);
}

// The message, and the line that says where it came from, if that is known.
static void print_origin(Stream *stream, const Error *error, const char *words, const char *site) {
    if (error->flags & ERROR_HAS_MESSAGE) {
        PRINT(stream, "Error: ");
        lang_stream_append(stream, error->text, error->length);
        PRINT(stream, site ? "\n  " : "\n");
    }
    if (site) print_site(stream, words, site);
}

void lang_trace_raise(const Error *error, const char *site, bool caught) {
    if (!caught) print_origin(trace_stream(), error, "Error raised in ", site);
}

void lang_trace_assert(const Error *error, const char *site, bool caught) {
    if (!caught) print_origin(trace_stream(), error, "Assert failed in ", site);
}

void lang_trace_call(const char *site, bool caught) {
    if (!caught) print_site(trace_stream(), "  called from ", site);
}

void lang_trace_builtin(const Error *error, const char *builtin, const char *site, bool caught) {
    lang_trace_raise(error, builtin, caught);
    lang_trace_call(site, caught);
}

bool lang_expect_message(const Error *error, const char *bytes, uint32_t length, const char *site,
                         bool caught) {
    bool has_message = error->flags & ERROR_HAS_MESSAGE;
    if (has_message && lang_bytes_equal(error->text, error->length, bytes, length)) return true;
    if (caught) return false;
    Stream *stream = trace_stream();
    if (has_message) {
        PRINT(stream, "Assert failed: unexpected error message \"");
        lang_stream_append(stream, error->text, error->length);
        PRINT(stream, "\"\n");
    } else {
        PRINT(stream, "Assert failed: error with no message raised\n");
    }
    print_site(stream, "  Assert failed in ", site);
    return false;
}

void lang_fatal(const Error *error, const char *site) {
    print_origin(lang_stream_standard(STDERR), error, "Error raised in ", site);
    lang_streams_finish();
    lang_platform_halt(1);
}

void lang_out_of_memory(void) {
    lang_fatal(&no_memory, nullptr);
}

void lang_stack_overflow(void) {
    lang_fatal(&no_stack, nullptr);
}
