// Buffered input and output over the platform's descriptors.
#pragma once

#include "platform.h"

#ifdef BARE_METAL
enum { STREAM_BUFFER_BYTES = 64 };
#else
enum { STREAM_BUFFER_BYTES = 32 * 1024 };
#endif
enum { STDIN, STDOUT, STDERR, STANDARD_COUNT };

// A byte that is not a `char`, so that the optimizer knows that storing one changes nothing else.
typedef unsigned _BitInt(8) Octet;

struct Stream {
    // The fast paths may fill `output` up to `write_limit`. It is 0 when a write has more to do.
    size_t pending, write_limit;
    // What `input` holds that has not been read yet.
    size_t read_at, read_end;
    Stream *next, *previous;
    int descriptor;
    bool readable, writable;
    Buffering buffering;
    Octet output[STREAM_BUFFER_BYTES];
    Octet input[STREAM_BUFFER_BYTES];
};

// These outlive the program's file objects, so a traceback always has somewhere to go.
SHARED Stream lang_standard_streams[STANDARD_COUNT];
// Has no input and no room for output, ever.
SHARED Stream lang_idle_stream;
// The runtime started the program, as opposed to C code calling into it.
SHARED bool lang_owns_process;

Stream *lang_stream_standard(int number);
// Null on failure. `mode` holds the platform's `OPEN_` bits.
Stream *lang_stream_open(const char *name, uint8_t mode);

// Each of these tells whether it succeeded. Output that could not be written is dropped.
bool lang_stream_close(Stream *stream);
bool lang_stream_flush(Stream *stream);
// Adds to the output. A series of these ends with `lang_stream_commit`.
bool lang_stream_append(Stream *stream, const void *bytes, size_t length);
// Sends the output on, if the stream's buffering asks for that.
bool lang_stream_commit(Stream *stream);

// The new position, or -1.
int64_t lang_stream_seek(Stream *stream, int64_t offset, uint8_t origin);
int64_t lang_stream_tell(Stream *stream);
// Reads past the buffer, which is used up. Gives the count, 0 at the end, or -1.
ptrdiff_t lang_stream_read(Stream *stream, void *to, size_t room);
// Makes sure that some input is buffered. Gives how much, 0 at the end, or -1.
ptrdiff_t lang_stream_fill(Stream *stream);

// For a failure that no caller is there to hear of. It changes the program's exit status.
void lang_note_lost_output(void);
// Appends C strings, up to a null one.
void lang_stream_print(Stream *stream, ...);
#define PRINT(stream, ...) lang_stream_print(stream, __VA_ARGS__, nullptr)

// Leaves every descriptor as another process should find it.
void lang_streams_settle(void);
// Settles them for the last time. Prints an error and gives false if any output was lost.
bool lang_streams_finish(void);
// Moves the pending standard output into C's `stdout`.
COLD void lang_stream_hand_over(void);

// The slow paths of the file functions. `stream` is null for a closed file.
COLD const Error *lang_file_fill(Stream *stream);
COLD const Error *lang_file_put_slowly(Stream *stream, uint8_t byte);
COLD const Error *lang_file_write_slowly(Stream *stream, BORROWED const char *bytes,
                                         uint32_t length, bool ends_line);
