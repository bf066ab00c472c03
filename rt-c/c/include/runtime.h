// What compiled programs call. `middle/ssa/src/runtime.rs` describes each function.
//
// A function that can fail returns its error or null. Several results, and any result beside an
// error, travel through pointers after the parameters.
#pragma once

#include <stddef.h>
#include <stdint.h>

#define COLD __attribute__((cold))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
// A variable that several files of the runtime use.
#define SHARED extern __attribute__((visibility("hidden")))
// The function does not keep this pointer.
#define BORROWED __attribute__((noescape))

typedef struct Error Error;
typedef struct Text Text;
typedef struct Big Big;
typedef struct Object Object;
typedef struct Stream Stream;
typedef struct CoveredFile CoveredFile;

// A file object of the program. The program may zero or move it under any type.
typedef struct __attribute__((may_alias)) {
    Stream *stream;
} File;

// Fault injection for tests. C code of the user's can set it.
extern int lumi_debug_value;
enum { FAULTS_OFF, FAULT_FAIL, FAULT_PRETEND };

int32_t lang_run(int32_t count, char **arguments, int32_t (*entry)(void));
int32_t lang_run_deep(int32_t count, char **arguments, int32_t (*entry)(void));

bool lang_can_run(const void *function);

void *lang_allocate(uint64_t bytes);
void lang_free(void *block, uint64_t bytes);
void *lang_reserve(uint64_t bytes, bool is_sparse);
void *lang_allocate_system(uint64_t bytes);
void lang_free_system(void *block, uint64_t bytes);
void *lang_allocate_aligned(uint64_t bytes, uint64_t alignment);
void lang_free_aligned(void *block);

void lang_retain(Object *word);
void lang_release(Object *word);
Object *lang_release_later(Object *word, Object *pending);

const Error *lang_error_new(const char *bytes, uint32_t length);
void lang_error_drop(const Error *error);
COLD void lang_trace_raise(const Error *error, const char *site, bool caught);
COLD void lang_trace_assert(const Error *error, const char *site, bool caught);
COLD void lang_trace_call(const char *site, bool caught);
COLD void lang_trace_builtin(const Error *error, const char *builtin, const char *site, bool caught);
bool lang_expect_message(const Error *error, const char *bytes, uint32_t length, const char *site,
                         bool caught);
[[noreturn]] COLD void lang_fatal(const Error *error, const char *site);
[[noreturn]] COLD void lang_out_of_memory(void);
[[noreturn]] COLD void lang_stack_overflow(void);

bool lang_bytes_equal(const char *bytes, uint32_t length, const char *other, uint32_t other_length);
int8_t lang_bytes_compare(const char *bytes, uint32_t length, const char *other,
                          uint32_t other_length);
uint32_t lang_bytes_find(const char *bytes, uint32_t length, const char *other,
                         uint32_t other_length);
uint32_t lang_bytes_index(const char *bytes, uint32_t length, uint8_t byte);
uint32_t lang_format_int(char *to, uint32_t room, uint64_t magnitude, bool negative);
const Error *lang_parse_signed(const char *bytes, uint32_t length, int64_t *value);
const Error *lang_parse_unsigned(const char *bytes, uint32_t length, uint64_t *value);

void lang_text_start(Text *text);
void lang_text_append(Text *text, const char *bytes, size_t length);
void lang_text_bytes(Text *text, const char *bytes, uint32_t length, uint8_t width);
void lang_text_int(Text *text, uint64_t magnitude, bool negative, uint8_t width, bool zeros,
                   bool hexadecimal);
void lang_text_long(Text *text, int64_t word, const Big *big, uint8_t width, bool zeros,
                    bool hexadecimal);
void lang_text_real(Text *text, double number, bool single, int32_t decimals, uint8_t width,
                    bool zeros);
void lang_text_finish(Text *text, char **bytes, uint32_t *length);
void lang_text_drop(Text *text);

void lang_file_standard(File *file, uint8_t number);
const Error *lang_file_open(File *file, const char *name, uint32_t length, uint8_t mode);
const Error *lang_file_close(File *file);
void lang_file_drop(File *file);
const Error *lang_file_tell(File *file, int64_t *offset);
const Error *lang_file_seek(File *file, int64_t offset, uint8_t origin);
const Error *lang_file_flush(File *file);
const Error *lang_file_get(File *file, uint8_t *byte, bool *ended);
const Error *lang_file_get_line(File *file, char *to, uint32_t room, uint32_t *length, bool *ended);
const Error *lang_sys_get_line(File *file, char *to, uint32_t room, uint32_t *length, bool *ended);
const Error *lang_file_read(File *file, char *to, uint32_t room, uint32_t *count);
const Error *lang_file_put(File *file, uint8_t byte);
const Error *lang_file_write(File *file, const char *bytes, uint32_t length);
const Error *lang_file_write_line(File *file, const char *bytes, uint32_t length);

const Error *lang_print(const char *bytes, uint64_t length, bool ends_line);
const Error *lang_read_line(Text *text, bool *found);
const Error *lang_read_all(Text *text);

uint32_t lang_argument_count(void);
void lang_argument(uint32_t index, const char **bytes, uint32_t *length);
void lang_environment(const char *name, uint32_t name_length, const char **bytes, uint32_t *length);
const Error *lang_exit(int32_t status);
const Error *lang_system(const char *command, uint32_t length, int32_t *status);

void lang_before_native(void);
uint64_t lang_c_string_length(const char *string);
int64_t lang_load_long_double(const long double *from);
void lang_store_long_double(long double *to, int64_t value);

void lang_tests_start(void);
void lang_test_start(const char *name);
void lang_test_end(bool passed);
int32_t lang_tests_finish(const CoveredFile *files, uint32_t count);

#define LONG_OPERATION(name)                                                                       \
    void name(int64_t left, Big *left_big, int64_t right, const Big *right_big, int64_t *word,     \
              Big **big)

void lang_long_retain(Big *big);
void lang_long_release(Big *big);
void lang_long_from_unsigned(uint64_t value, int64_t *word, Big **big);
void lang_long_from_digits(const char *digits, uint32_t length, int64_t *word, Big **big);
LONG_OPERATION(lang_long_add);
LONG_OPERATION(lang_long_sub);
LONG_OPERATION(lang_long_mul);
LONG_OPERATION(lang_long_div);
LONG_OPERATION(lang_long_mod);
int8_t lang_long_compare(int64_t left, const Big *left_big, int64_t right, const Big *right_big);
void lang_long_split(int64_t word, const Big *big, uint64_t *low, int8_t *high);
double lang_long_to_real(int64_t word, const Big *big, bool single);

int64_t lang_calendar_clock(void);
int64_t lang_steady_clock(void);
void lang_sleep(uint64_t nanoseconds);
uint64_t lang_entropy(void);
uint8_t lang_path_kind(const char *name, uint32_t length);
bool lang_path_remove(const char *name, uint32_t length);
bool lang_path_rename(const char *old, uint32_t old_length, const char *new, uint32_t new_length);
bool lang_folder_make(const char *name, uint32_t length);
void *lang_folder_open(const char *name, uint32_t length);
int32_t lang_folder_next(void *folder, char *to, uint32_t room);
void lang_folder_close(void *folder);
