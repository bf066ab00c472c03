// Reading and writing while the buffer can serve.
#include "stream.h"

static bool is_ready(const Stream *stream) {
    return stream && lumi_debug_value != FAULT_FAIL;
}

// Whether the buffer takes `length` bytes and one more.
static bool has_room(const Stream *stream, size_t length) {
    return LIKELY(is_ready(stream) && stream->pending + length < stream->write_limit);
}

const Error *lang_file_get(File *file, uint8_t *byte, bool *ended) {
    Stream *stream = file->stream;
    if (!LIKELY(is_ready(stream) && stream->read_at < stream->read_end)) {
        const Error *error = lang_file_fill(stream);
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
    Stream *stream = file->stream;
    if (!has_room(stream, 0)) return lang_file_put_slowly(stream, byte);
    size_t at = stream->pending;
    stream->output[at] = byte;
    stream->pending = at + 1;
    return nullptr;
}

static const Error *write_bytes(Stream *stream, const char *bytes, uint32_t length, bool ends_line) {
    if (!has_room(stream, length)) return lang_file_write_slowly(stream, bytes, length, ends_line);
    size_t at = stream->pending;
    __builtin_memcpy(stream->output + at, bytes, length);
    at += length;
    if (ends_line) stream->output[at++] = '\n';
    stream->pending = at;
    return nullptr;
}

const Error *lang_file_write(File *file, const char *bytes, uint32_t length) {
    return write_bytes(file->stream, bytes, length, false);
}

const Error *lang_file_write_line(File *file, const char *bytes, uint32_t length) {
    return write_bytes(file->stream, bytes, length, true);
}

void lang_before_native(void) {
    if (!LIKELY(lang_standard_streams[STDOUT].pending == 0)) lang_stream_hand_over();
}
