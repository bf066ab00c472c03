// The output of a test program: its results and its coverage.
#include "error.h"
#include "platform.h"
#include "stream.h"
#include "support.h"

#include <string.h>

struct CoveredFile {
    const char *name;
    const uint32_t *lines;
    const uint64_t *hits;
    uint64_t count;
};

static bool some_test_failed;

static Stream *report(void) {
    return lang_stream_standard(STDOUT);
}

// Shows the report so far, in case that the next test hangs or crashes.
static void show(void) {
    if (!lang_stream_flush(report())) lang_note_lost_output();
}

static void print_number(Stream *stream, const char *before, uint64_t number, const char *after) {
    char digits[MAX_INT_LENGTH] = {};
    lang_format_int(digits, sizeof digits - 1, number, false);
    PRINT(stream, before, digits, after);
}

void lang_tests_start(void) {
    lang_traces_to_stdout = true;
    PRINT(report(), "Running tests:\n");
}

void lang_test_start(const char *name) {
    PRINT(report(), "testing ", name, "... ");
    show();
}

void lang_test_end(bool passed) {
    if (passed) PRINT(report(), "OK\n");
    some_test_failed |= !passed;
}

// Rounded down, so that only full coverage is 100.
static uint64_t percent_covered(const CoveredFile *files, uint32_t count) {
    uint64_t lines = 0, hit = 0;
    for (const CoveredFile *file = files; file < files + count; file++) {
        lines += file->count;
        for (uint64_t index = 0; index < file->count; index++) hit += file->hits[index] > 0;
    }
    return lines == 0 ? 100 : 100 * hit / lines;
}

static void print_missed_lines(const CoveredFile *file) {
    PRINT(report(), "  ", file->name);
    print_number(report(), "(", percent_covered(file, 1), "%):");
    for (uint64_t first = 0, last; first < file->count; first = last + 1) {
        last = first;
        if (file->hits[first] > 0) continue;
        while (last + 1 < file->count && file->hits[last + 1] == 0 &&
               file->lines[last + 1] == file->lines[last] + 1)
            last++;
        print_number(report(), " ", file->lines[first], "");
        if (last > first) print_number(report(), "-", file->lines[last], "");
    }
    PRINT(report(), "\n");
}

static void print_attribute(Stream *xml, const char *name, const char *value) {
    PRINT(xml, " ", name, "=\"");
    for (; *value; value++) {
        // XML has no way to write U+FFFE, U+FFFF or most control characters.
        if (strncmp(value, "\ufffe", 3) == 0 || strncmp(value, "\uffff", 3) == 0) {
            PRINT(xml, "?");
            value += 2;
        } else if (strchr("\"&<>\t\n\r", *value)) {
            print_number(xml, "&#", (uint8_t)*value, ";");
        } else {
            lang_stream_append(xml, (uint8_t)*value < ' ' ? "?" : value, 1);
        }
    }
    PRINT(xml, "\"");
}

static void print_package(Stream *xml, const CoveredFile *file) {
    // Jenkins refuses a package without a name, and reads the hits as a Java `int`.
    PRINT(xml, "  <package");
    print_attribute(xml, "name", file->name);
    PRINT(xml, ">\n   <classes>\n    <class");
    print_attribute(xml, "name", file->name);
    print_attribute(xml, "filename", file->name);
    PRINT(xml, ">\n     <methods/>\n     <lines>\n");
    for (uint64_t index = 0; index < file->count; index++) {
        uint64_t hits = file->hits[index] < INT32_MAX ? file->hits[index] : INT32_MAX;
        print_number(xml, "      <line branch=\"false\" hits=\"", hits, "\"");
        print_number(xml, " number=\"", file->lines[index], "\"/>\n");
    }
    PRINT(xml, "     </lines>\n    </class>\n   </classes>\n  </package>\n");
}

static bool write_cobertura(const CoveredFile *files, uint32_t count) {
    Stream *xml = lang_stream_open("cobertura.xml", OPEN_WRITE | OPEN_CREATE | OPEN_TRUNCATE);
    if (!xml) return false;
    PRINT(xml, "<?xml version=\"1.0\" ?>\n"
               "<!DOCTYPE coverage SYSTEM 'https://raw.githubusercontent.com/cobertura/cobertura/"
               "master/cobertura/src/site/htdocs/xml/coverage-loose.dtd'>\n"
               "<coverage timestamp=\"0\" version=\"lumi 0.0.5\">\n <packages>\n");
    for (uint32_t index = 0; index < count; index++)
        if (files[index].count > 0) print_package(xml, &files[index]);
    PRINT(xml, " </packages>\n</coverage>\n");
    return lang_stream_close(xml);
}

static bool xml_is_wanted(void) {
    if (lang_argument_count() < 2) return false;
    const char *argument;
    uint32_t length;
    lang_argument(1, &argument, &length);
    return strncmp(argument, "-x", 2) == 0;
}

int32_t lang_tests_finish(const CoveredFile *files, uint32_t count) {
    uint64_t percent = percent_covered(files, count);
    bool passed = !some_test_failed && percent == 100;
    const char *verdict = percent == 100 ? "%\n" : "% - failed, lines not covered:\n";
    print_number(report(), "testing code coverage... ", percent, verdict);
    for (uint32_t index = 0; index < count; index++)
        if (percent_covered(&files[index], 1) < 100) print_missed_lines(&files[index]);
    if (xml_is_wanted() && !write_cobertura(files, count)) {
        PRINT(report(), "Error: cannot write cobertura.xml\n");
        passed = false;
    }
    PRINT(report(), passed ? "Tests passed\n" : "Tests failed\n");
    show();
    return !passed;
}
