// Given an argument, the program gets a signal each millisecond, which interrupts its system calls.
#include <signal.h>
#include <stddef.h>
#include <sys/time.h>

static void ignore(int number) {
    (void)number;
}

__attribute__((constructor)) static void start_timer(int argument_count) {
    if (argument_count < 2) return;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
}
