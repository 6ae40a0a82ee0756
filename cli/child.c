#include "cli/child.h"

#include <dirent.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/text.h"

enum { STATUS_NOT_RUNNABLE = 126, STATUS_NOT_FOUND = 127, STATUS_SIGNALLED = 128 };

typedef struct {
    int (*work)(Arena *arena, void *context);
    void *context;
    int status;
} Job;

static void run_job(Arena *arena, void *context)
{
    Job *job = context;
    job->status = job->work(arena, job->context);
}

pid_t child_start(Arena *arena, int death_signal, int (*work)(Arena *arena, void *context), void *context)
{
    pid_t parent = getpid(), child = fork();
    if (child < 0)
        fail(arena, ERROR_LIMIT, "cannot start a process: %s", strerror(errno));
    if (child)
        return child;
    prctl(PR_SET_PDEATHSIG, death_signal);
    if (getppid() != parent)
        raise(death_signal);
    Job job = {work, context};
    Error error;
    if (!arena_try(arena, run_job, &job, &error)) {
        error_print(&error, "unql");
        job.status = error_exit_status(error.code);
    }
    _exit(job.status);
}

void child_restore_signals(void)
{
    struct sigaction interrupt;
    if (sigaction(SIGINT, NULL, &interrupt) == 0 && interrupt.sa_handler != SIG_IGN)
        signal(SIGINT, SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

int child_exec(const char *const *words)
{
    child_restore_signals();
    signal(SIGPIPE, SIG_DFL);
    execvp(words[0], (char *const *)words);
    int cause = errno;
    Error error;
    error_set(&error, ERROR_USAGE, "cannot run %s: %s", words[0], strerror(cause));
    error_print(&error, "unql");
    return cause == ENOENT ? STATUS_NOT_FOUND : STATUS_NOT_RUNNABLE;
}

int child_exit_status(int wait_status)
{
    return WIFSIGNALED(wait_status) ? STATUS_SIGNALLED + WTERMSIG(wait_status) : WEXITSTATUS(wait_status);
}

/* Returns whether there was any. waitpid() tells children from other processes. */
static bool kill_children(void)
{
    bool found = false;
    DIR *processes = opendir("/proc");
    for (struct dirent *entry; processes && (entry = readdir(processes));) {
        pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
        pid_t state = pid > 0 ? waitpid(pid, NULL, WNOHANG) : -1;
        if (state > 0 || (state == 0 && kill(pid, SIGKILL) == 0 && waitpid(pid, NULL, 0) == pid))
            found = true;
    }
    if (processes)
        closedir(processes);
    return found;
}

void child_kill_all(void)
{
    while (waitpid(-1, NULL, WNOHANG) >= 0 && kill_children())
        continue;
}
