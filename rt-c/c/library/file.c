// The methods of files: their errors, and fault injection.
#include "error.h"
#include "stream.h"
#include "support.h"

#include <stdlib.h>
#include <string.h>

CONSTANT_ERROR(open_failed, "open file failed");
CONSTANT_ERROR(close_failed, "close file failed");
CONSTANT_ERROR(not_opened, "file not opened");
CONSTANT_ERROR(read_failed, "file read failed");
CONSTANT_ERROR(write_failed, "file write failed");
CONSTANT_ERROR(tell_failed, "getting file offset failed");
CONSTANT_ERROR(seek_failed, "setting file offset failed");
CONSTANT_ERROR(flush_failed, "flush file failed");
CONSTANT_ERROR(too_short, "sequence too short");

// The error that stops a method before it starts, if any. `failure` is the method's own.
static const Error *obstacle(const Stream *stream, const Error *failure) {
    if (lumi_debug_value == FAULT_FAIL) return failure;
    return stream ? nullptr : &not_opened;
}

static bool close_file(File *file) {
    Stream *stream = file->stream;
    file->stream = nullptr;
    return !stream || lang_stream_close(stream);
}

void lang_file_standard(File *file, uint8_t number) {
    file->stream = lang_stream_standard(number);
}

const Error *lang_file_open(File *file, const char *name, uint32_t length, uint8_t mode) {
    if (lumi_debug_value == FAULT_FAIL) return &open_failed;
    if (!close_file(file)) return &close_failed;
    if (lumi_debug_value == FAULT_PRETEND) return nullptr;
    char *path = lang_c_string(name, length);
    if (path) file->stream = lang_stream_open(path, mode);
    free(path);
    return file->stream ? nullptr : &open_failed;
}

const Error *lang_file_close(File *file) {
    return lumi_debug_value != FAULT_FAIL && close_file(file) ? nullptr : &close_failed;
}

void lang_file_drop(File *file) {
    if (!close_file(file)) lang_note_lost_output();
}

const Error *lang_file_tell(File *file, int64_t *offset) {
    const Error *error = obstacle(file->stream, &tell_failed);
    *offset = error ? 0 : lang_stream_tell(file->stream);
    return *offset < 0 ? &tell_failed : error;
}

const Error *lang_file_seek(File *file, int64_t offset, uint8_t origin) {
    const Error *error = obstacle(file->stream, &seek_failed);
    if (error) return error;
    return lang_stream_seek(file->stream, offset, origin) < 0 ? &seek_failed : nullptr;
}

const Error *lang_file_flush(File *file) {
    const Error *error = obstacle(file->stream, &flush_failed);
    if (error) return error;
    return lang_stream_flush(file->stream) ? nullptr : &flush_failed;
}

const Error *lang_file_fill(Stream *stream) {
    const Error *error = obstacle(stream, &read_failed);
    if (error) return error;
    return lang_stream_fill(stream) < 0 ? &read_failed : nullptr;
}

// Moves `count` bytes of buffered input to `to`.
static void take(Stream *stream, char *to, size_t count) {
    memcpy(to, stream->input + stream->read_at, count);
    stream->read_at += count;
}

// A line that is too long fills `to`, and the rest of it stays to be read.
const Error *lang_file_get_line(File *file, char *to, uint32_t room, uint32_t *length, bool *ended) {
    Stream *stream = file->stream;
    *length = 0;
    *ended = false;
    const Error *error = obstacle(stream, &read_failed);
    if (error) return error;
    for (ptrdiff_t available; (available = lang_stream_fill(stream)) != 0;) {
        if (available < 0) return &read_failed;
        const Octet *start = stream->input + stream->read_at;
        const Octet *end = memchr(start, '\n', (size_t)available);
        size_t wanted = (size_t)(end ? end - start : available), left = room - *length;
        size_t count = wanted < left ? wanted : left;
        take(stream, to + *length, count);
        *length += count;
        if (count < wanted) return &too_short;
        if (end) {
            stream->read_at++;
            return nullptr;
        }
    }
    *ended = *length == 0;
    return nullptr;
}

const Error *lang_sys_get_line(File *file, char *to, uint32_t room, uint32_t *length, bool *ended) {
    if (lumi_debug_value != FAULT_PRETEND) return lang_file_get_line(file, to, room, length, ended);
    memset(to, 'a', room);
    *length = room;
    *ended = false;
    return &too_short;
}

// Reads some of `wanted` bytes. Gives the count, 0 at the end, or -1.
static ptrdiff_t read_some(Stream *stream, char *to, size_t wanted) {
    if (wanted >= STREAM_BUFFER_BYTES && stream->read_at == stream->read_end)
        return lang_stream_read(stream, to, wanted);
    ptrdiff_t count = lang_stream_fill(stream);
    if (count > (ptrdiff_t)wanted) count = (ptrdiff_t)wanted;
    if (count > 0) take(stream, to, (size_t)count);
    return count;
}

const Error *lang_file_read(File *file, char *to, uint32_t room, uint32_t *count) {
    *count = 0;
    const Error *error = obstacle(file->stream, &read_failed);
    while (!error && *count < room) {
        ptrdiff_t more = read_some(file->stream, to + *count, room - *count);
        if (more <= 0) return more < 0 ? &read_failed : nullptr;
        *count += more;
    }
    return error;
}

const Error *lang_file_write_slowly(Stream *stream, BORROWED const char *bytes, uint32_t length,
                                    bool ends_line) {
    const Error *error = obstacle(stream, &write_failed);
    if (error) return error;
    bool ok = lang_stream_append(stream, bytes, length) &&
              (!ends_line || lang_stream_append(stream, "\n", 1)) && lang_stream_commit(stream);
    return ok ? nullptr : &write_failed;
}

const Error *lang_file_put_slowly(Stream *stream, uint8_t byte) {
    return lang_file_write_slowly(stream, (const char *)&byte, 1, false);
}

const Error *lang_print(const char *bytes, uint64_t length, bool ends_line) {
    File output = {lang_stream_standard(STDOUT)};
    for (; length > UINT32_MAX; bytes += UINT32_MAX, length -= UINT32_MAX) {
        const Error *error = lang_file_write(&output, bytes, UINT32_MAX);
        if (error) return error;
    }
    return (ends_line ? lang_file_write_line : lang_file_write)(&output, bytes, (uint32_t)length);
}

// Adds standard input to `text`. `found` becomes true if there was any.
static const Error *read_text(Text *text, bool one_line, bool *found) {
    Stream *stream = lang_stream_standard(STDIN);
    *found = false;
    for (ptrdiff_t available; (available = lang_stream_fill(stream)) != 0;) {
        if (available < 0) return &read_failed;
        *found = true;
        const Octet *start = stream->input + stream->read_at;
        const Octet *end = one_line ? memchr(start, '\n', (size_t)available) : nullptr;
        size_t count = (size_t)(end ? end - start : available);
        lang_text_append(text, (const char *)start, count);
        stream->read_at += count + (end != nullptr);
        if (end) break;
    }
    return nullptr;
}

const Error *lang_read_line(Text *text, bool *found) {
    return read_text(text, true, found);
}

const Error *lang_read_all(Text *text) {
    bool found;
    return read_text(text, false, &found);
}
