// Usage: measure REPORT COMMAND...
// Runs the command, and writes its CPU seconds and peak kilobytes to the file REPORT. The harness
// cannot take these itself: a child's peak memory starts at the size of the process that forked it.
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static double seconds(struct timeval time) { return (double)time.tv_sec + (double)time.tv_usec / 1e6; }

int main(int, char **argv) {
    pid_t child = fork();
    if (child == 0) {
        execvp(argv[2], argv + 2);
        perror(argv[2]);
        return 127;
    }
    int status;
    struct rusage usage;
    FILE *report = fopen(argv[1], "w");
    if (child < 0 || report == NULL || wait4(child, &status, 0, &usage) < 0) {
        perror("measure");
        return 127;
    }
    fprintf(report, "%f %ld\n", seconds(usage.ru_utime) + seconds(usage.ru_stime), usage.ru_maxrss);
    fclose(report);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
