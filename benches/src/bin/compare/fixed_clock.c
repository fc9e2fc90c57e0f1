// A clock on which each reading is 1 us after the last. `compare --instructions` preloads it.
// Under valgrind real time runs many times too fast for the code, which would change what it does.

#include <time.h>

int clock_gettime(clockid_t clock, struct timespec *now) {
    static long micros = 1000000;
    (void)clock;
    micros++;
    now->tv_sec = micros / 1000000;
    now->tv_nsec = micros % 1000000 * 1000;
    return 0;
}
