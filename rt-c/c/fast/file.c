// Reading and writing while the buffer can serve.
#include "stream.h"

// A closed file gets a stream that can never serve. A branch on that instead would make the
// optimizer copy every loop that reads or writes.
static Stream *fast_stream(const File *file) {
    bool is_ready = file->stream && lumi_debug_value != FAULT_FAIL;
    return is_ready ? file->stream : &lang_idle_stream;
}

const Error *lang_file_get(File *file, uint8_t *byte, bool *ended) {
    Stream *stream = fast_stream(file);
    if (!LIKELY(stream->read_at < stream->read_end)) {
        Stream *opened = file->stream;
        const Error *error = lang_file_fill(opened);
        // Tells the optimizer that the call left this alone, so that a loop loads it only once.
        file->stream = opened;
        if (error || stream->read_at == stream->read_end) {
            *byte = 0;
            *ended = !error;
            return error;
        }
    }
    *byte = stream->input[stream->read_at++];
    *ended = false;
    return nullptr;
}

const Error *lang_file_put(File *file, uint8_t byte) {
    Stream *stream = fast_stream(file);
    size_t at = stream->pending;
    if (!LIKELY(at < stream->write_limit)) {
        Stream *opened = file->stream;
        const Error *error = lang_file_put_slowly(opened, byte);
        file->stream = opened;
        return error;
    }
    stream->output[at] = byte;
    stream->pending = at + 1;
    return nullptr;
}

static const Error *write_bytes(File *file, const char *bytes, uint32_t length, bool ends_line) {
    Stream *stream = fast_stream(file);
    size_t at = stream->pending;
    if (!LIKELY(at + length < stream->write_limit))
        return lang_file_write_slowly(file->stream, bytes, length, ends_line);
    __builtin_memcpy(stream->output + at, bytes, length);
    at += length;
    if (ends_line) stream->output[at++] = '\n';
    stream->pending = at;
    return nullptr;
}

const Error *lang_file_write(File *file, const char *bytes, uint32_t length) {
    return write_bytes(file, bytes, length, false);
}

const Error *lang_file_write_line(File *file, const char *bytes, uint32_t length) {
    return write_bytes(file, bytes, length, true);
}

// On bare metal output is pending only while a console hook runs, and that may be an export.
void lang_before_native(void) {
#ifndef BARE_METAL
    if (!LIKELY(lang_standard_streams[STDOUT].pending == 0)) lang_stream_hand_over();
#endif
}
