# cython: language_level=3
"""Ends the process at a set time, even inside a call into FLINT, which holds Python's lock."""

cdef extern from *:
    """
    #include <signal.h>
    #include <string.h>
    #include <sys/time.h>
    #include <unistd.h>

    static char last_words[1024];
    static int last_status;

    static void expire(int number) {
        ssize_t ignored = write(STDERR_FILENO, last_words, strlen(last_words));
        (void)ignored;
        _exit(last_status);
    }

    static void set_timer(double seconds) {
        struct itimerval timer = {{0, 0}, {(time_t)seconds, 0}};
        timer.it_value.tv_usec = (suseconds_t)((seconds - (double)timer.it_value.tv_sec) * 1e6);
        setitimer(ITIMER_REAL, &timer, NULL);
    }

    static void end_after(double seconds, const char *words, int status) {
        set_timer(0);
        strncpy(last_words, words, sizeof last_words - 1);
        last_status = status;
        signal(SIGALRM, expire);
        set_timer(seconds);
    }
    """
    void set_timer(double seconds)
    void end_after(double seconds, const char *words, int status)


def arm(double seconds, bytes message, int status):
    """After this long, write the message to standard error and exit with the status."""
    end_after(max(seconds, 0.001), message, status)


def disarm():
    set_timer(0)
