// Buffered input and output, and the order in which different streams reach the system.
#include "stream.h"
#include "platform.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

Stream lang_standard_streams[STANDARD_COUNT];
Stream lang_idle_stream;
bool lang_owns_process;

static Stream *const standard_output = &lang_standard_streams[STDOUT];
static Stream *const standard_error = &lang_standard_streams[STDERR];
static Stream *open_streams;
static bool output_was_lost, is_exiting;

// The user's C code may end the process by calling `exit`. Its own functions for the exit can run
// after this one and call exports, and nothing would flush what those leave in a buffer.
static void finish_at_exit(void) {
    if (!lang_streams_finish()) lang_platform_halt(1);
    is_exiting = true;
    for (Stream *stream = open_streams; stream; stream = stream->next) {
        stream->write_limit = 0;
        if (stream->buffering != BUFFER_IN_C) stream->buffering = BUFFER_NOTHING;
    }
}

static void start(Stream *stream, int descriptor, uint8_t mode) {
    static bool exit_is_watched;
    if (!exit_is_watched) lang_platform_at_exit(finish_at_exit);
    exit_is_watched = true;

    memset(stream, 0, offsetof(Stream, output));
    stream->descriptor = descriptor;
    stream->readable = mode & OPEN_READ;
    stream->writable = mode & (OPEN_WRITE | OPEN_APPEND);
    if (stream->writable)
        stream->buffering = is_exiting ? BUFFER_NOTHING : lang_platform_buffering(descriptor);
    stream->next = open_streams;
    if (open_streams) open_streams->previous = stream;
    open_streams = stream;
}

COLD Stream *lang_stream_standard(int number) {
    Stream *stream = &lang_standard_streams[number];
    if (stream->readable || stream->writable) return stream;
    start(stream, number, number == STDIN ? OPEN_READ : OPEN_WRITE);
    if (number == STDERR) stream->buffering = BUFFER_NOTHING;
    if (number == STDOUT && !lang_owns_process) stream->buffering = BUFFER_IN_C;
    return stream;
}

Stream *lang_stream_open(const char *name, uint8_t mode) {
    Stream *stream = malloc(sizeof *stream);
    int descriptor = stream ? lang_platform_open(name, mode) : -1;
    if (descriptor < 0) {
        free(stream);
        return nullptr;
    }
    start(stream, descriptor, mode);
    if (mode & OPEN_APPEND && !stream->readable) lang_platform_seek(descriptor, 0, FROM_END);
    return stream;
}

// A standard stream is only flushed, since tracebacks and C code go on using its descriptor.
bool lang_stream_close(Stream *stream) {
    bool flushed = lang_stream_flush(stream);
    if (stream->descriptor < STANDARD_COUNT) return flushed;
    *(stream->previous ? &stream->previous->next : &open_streams) = stream->next;
    if (stream->next) stream->next->previous = stream->previous;
    bool closed = lang_platform_close(stream->descriptor);
    free(stream);
    return flushed && closed;
}

void lang_note_lost_output(void) {
    output_was_lost = true;
}

static void flush_unasked(Stream *stream) {
    if (!lang_stream_flush(stream)) lang_note_lost_output();
}

// Beside a system call, inlining would gain nothing and make every program larger.
__attribute__((noinline)) bool lang_stream_flush(Stream *stream) {
    if (stream == standard_error) flush_unasked(standard_output);
    // What C has buffered is older than what we have: see `lang_stream_hand_over`.
    bool ok = stream != standard_output || lang_platform_flush_c_output();
    ok &= lang_platform_write(stream->descriptor, stream->output, stream->pending);
    stream->pending = 0;
    return ok;
}

static bool hand_over(void) {
    bool ok = lang_platform_write_c_output(standard_output->output, standard_output->pending);
    standard_output->pending = 0;
    return ok;
}

void lang_stream_hand_over(void) {
    if (!hand_over()) lang_note_lost_output();
}

static size_t unread(const Stream *stream) {
    return stream->read_end - stream->read_at;
}

// Moves the descriptor back to where the program has read up to. A pipe keeps its input instead.
static void return_unread(Stream *stream) {
    if (unread(stream) > 0) lang_stream_seek(stream, 0, FROM_POSITION);
}

bool lang_stream_append(Stream *stream, const void *bytes, size_t length) {
    if (!stream->writable) return false;
    if (stream->write_limit == 0) return_unread(stream);
    if (stream->buffering == BUFFER_FULLY) stream->write_limit = STREAM_BUFFER_BYTES;
    if (length > STREAM_BUFFER_BYTES - stream->pending && !lang_stream_flush(stream)) return false;
    if (length > STREAM_BUFFER_BYTES) return lang_platform_write(stream->descriptor, bytes, length);
    memcpy(stream->output + stream->pending, bytes, length);
    stream->pending += length;
    return true;
}

bool lang_stream_commit(Stream *stream) {
    switch (stream->buffering) {
    case BUFFER_FULLY:
        return true;
    case BUFFER_LINES:
        return !memchr(stream->output, '\n', stream->pending) || lang_stream_flush(stream);
    case BUFFER_NOTHING:
        return lang_stream_flush(stream);
    case BUFFER_IN_C:
        return hand_over();
    }
}

void lang_stream_print(Stream *stream, ...) {
    va_list strings;
    va_start(strings, stream);
    for (const char *string; (string = va_arg(strings, const char *));) {
        bool ok = lang_stream_append(stream, string, strlen(string));
        if (!ok && stream != standard_error) lang_note_lost_output();
    }
    va_end(strings);
}

int64_t lang_stream_seek(Stream *stream, int64_t offset, uint8_t origin) {
    if (!lang_stream_flush(stream)) return -1;
    if (origin == FROM_POSITION && __builtin_sub_overflow(offset, unread(stream), &offset)) return -1;
    int64_t position = lang_platform_seek(stream->descriptor, offset, origin);
    if (position >= 0) stream->read_at = stream->read_end = 0;
    return position;
}

int64_t lang_stream_tell(Stream *stream) {
    if (!lang_stream_flush(stream)) return -1;
    int64_t position = lang_platform_seek(stream->descriptor, 0, FROM_POSITION);
    return position < 0 ? -1 : position - (int64_t)unread(stream);
}

ptrdiff_t lang_stream_read(Stream *stream, void *to, size_t room) {
    if (!stream->readable || !lang_stream_flush(stream)) return -1;
    // The next write has to give back what is read ahead now.
    stream->write_limit = 0;
    // The read may wait for an answer to a prompt.
    flush_unasked(standard_output);
    return lang_platform_read(stream->descriptor, to, room);
}

ptrdiff_t lang_stream_fill(Stream *stream) {
    if (unread(stream) > 0) return (ptrdiff_t)unread(stream);
    ptrdiff_t count = lang_stream_read(stream, stream->input, STREAM_BUFFER_BYTES);
    stream->read_at = 0;
    stream->read_end = count > 0 ? (size_t)count : 0;
    return count;
}

void lang_streams_settle(void) {
    for (Stream *stream = open_streams; stream; stream = stream->next) {
        flush_unasked(stream);
        return_unread(stream);
    }
}

bool lang_streams_finish(void) {
    lang_streams_settle();
    if (!output_was_lost) return true;
    output_was_lost = false;
    static const char message[] = "Error: file write failed\n";
    lang_platform_write(STDERR, message, sizeof message - 1);
    return false;
}
