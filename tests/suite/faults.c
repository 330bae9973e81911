// Loaded before the C library, this makes calls on sceneview's hidden files fail as $FAULT says,
// or crash as a driver would. It adds a byte to the file $PATH_CALLS for each link that is read.
// It can also crash or hang whatever opens `trap.obj`, whose number it leaves in `trapped`.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int is_fault(const char *name) {
    const char *fault = getenv("FAULT");
    return fault && strcmp(fault, name) == 0;
}

static int is_hidden(int file) {
    char link[32];
    char path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    return REAL(readlink)(link, path, sizeof path - 1) > 0 && strstr(path, "/.sceneview-");
}

static int fail_with(int code) {
    errno = code;
    return -1;
}

int close(int file) {
    int fails = is_fault("close") && is_hidden(file);
    if ((is_fault("crash") || is_fault("starve")) && is_hidden(file)) {
        errno = is_fault("starve") ? ENOMEM : 0;
        abort();
    }

    int result = REAL(close)(file);
    return fails ? fail_with(EDQUOT) : result;
}

int fsync(int file) {
    return is_fault("sync") && is_hidden(file) ? fail_with(EDQUOT) : REAL(fsync)(file);
}

// The file is busy at three tries in four.
int rename(const char *from, const char *to) {
    static int tries;
    return is_fault("busy") && ++tries % 4 != 0 ? fail_with(EBUSY) : REAL(rename)(from, to);
}

int open64(const char *path, int flags, ...) {
    if (strstr(path, "trap.obj") && (is_fault("trap-crash") || is_fault("trap-hang"))) {
        FILE *note = fopen("trapping", "w");
        fprintf(note, "%d", getpid());
        fclose(note);
        REAL(rename)("trapping", "trapped");

        while (is_fault("trap-hang")) {
            pause();
        }
        abort();
    }

    va_list rest;
    va_start(rest, flags);
    int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
    va_end(rest);
    return REAL(open64)(path, flags, mode);
}

static void count_path_call(void) {
    const char *name = getenv("PATH_CALLS");
    if (name) {
        int log = open(name, O_WRONLY | O_APPEND | O_CREAT, 0644);
        if (write(log, ".", 1) != 1) {
            abort();
        }
        REAL(close)(log);
    }
}

ssize_t readlink(const char *path, char *target, size_t size) {
    count_path_call();
    return REAL(readlink)(path, target, size);
}
