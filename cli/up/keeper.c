/* Starts, watches and stops the processes of `unql up`. Signals stay blocked here, and are waited for. */
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/child.h"
#include "cli/terminal.h"
#include "cli/up/stage.h"

enum { COMMAND_GRACE_SECONDS = 5, DAEMON_GRACE_SECONDS = 2, OPEN_FOLDERS = 16, RUNNING = -1 };

/* Tells the keeper that `unql up` itself is gone. */
#define SIGNAL_ORPHANED SIGUSR1

typedef struct {
    Stage *stage;
    pid_t starter; /* 0 once it has ended */
    int status;    /* RUNNING until something decides it */
} Keeper;

static sigset_t watched_signals(void)
{
    static const int NUMBERS[] = {SIGCHLD, SIGINT, SIGTERM, SIGQUIT, SIGNAL_ORPHANED, SIGTTOU};
    sigset_t signals;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(NUMBERS); i++)
        sigaddset(&signals, NUMBERS[i]);
    /* Under nohup, a hang-up stays ignored. */
    struct sigaction hang_up;
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN)
        sigaddset(&signals, SIGHUP);
    return signals;
}

typedef struct {
    const Stage *stage;
    Daemon *daemon;
} Launch;

/* A mediator that remembers its sites would report them as lost while they load. */
static void await_agents(const Stage *stage)
{
    for (uint32_t i = 1; i < stage->daemons.count; i++)
        poll(&(struct pollfd){stage->daemons.at[i].ready_fd, POLLIN}, 1, -1);
}

static int exec_daemon(Arena *arena, void *context)
{
    const Launch *launch = context;
    Daemon *daemon = launch->daemon;
    if (!daemon->name && !launch->stage->state_is_temporary)
        await_agents(launch->stage);
    vec_push(arena, &daemon->words, text_format(arena, "--ready-fd=%d", daemon->ready_fd));
    vec_push(arena, &daemon->words, NULL);
    fcntl(daemon->ready_fd, F_SETFD, 0);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    /* Its log may go to the terminal, though it is not in the foreground. */
    signal(SIGTTOU, SIG_IGN);
    return child_exec(daemon->words.at);
}

static void start_daemon(Arena *arena, const Stage *stage, Daemon *daemon)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        fail(arena, ERROR_LIMIT, "cannot make a pipe: %s", strerror(errno));
    daemon->ready_fd = ends[1];
    daemon->pid = child_start(arena, SIGKILL, exec_daemon, &(Launch){stage, daemon});
    close(ends[1]);
    daemon->ready_fd = ends[0];
}

/* Before `ready`, any daemon's end is the end of all. After it, a lost agent is an outage like any other. */
static void note_daemon_end(Keeper *keeper, Daemon *daemon, int wait_status)
{
    Arena *arena = keeper->stage->line->arena;
    bool ready = atomic_load(keeper->stage->ready);
    int status = child_exit_status(wait_status);
    daemon->pid = 0;
    if (keeper->status != RUNNING)
        return;
    const char *who = daemon->name ? text_format(arena, "agent of site %s", daemon->name) : "mediator";
    if (ready || WIFSIGNALED(wait_status))
        terminal_warn(text_format(arena, "the %s has ended with status %d", who, status));
    if (!ready && WIFEXITED(wait_status) && status)
        keeper->status = status;
    else if (!ready || (!daemon->name && !keeper->stage->command))
        keeper->status = error_exit_status(ERROR_UNREACHABLE);
}

static void reap(Keeper *keeper)
{
    Stage *stage = keeper->stage;
    int wait_status;
    for (pid_t pid; (pid = waitpid(-1, &wait_status, WNOHANG)) > 0;) {
        for (uint32_t i = 0; i < stage->daemons.count; i++)
            if (stage->daemons.at[i].pid == pid)
                note_daemon_end(keeper, &stage->daemons.at[i], wait_status);
        if (pid != keeper->starter)
            continue;
        keeper->starter = 0;
        if (keeper->status == RUNNING && (stage->command || wait_status))
            keeper->status = child_exit_status(wait_status);
    }
}

static void await_end(Keeper *keeper, const pid_t *pid, double deadline)
{
    sigset_t ended;
    sigemptyset(&ended);
    sigaddset(&ended, SIGCHLD);
    for (reap(keeper); *pid && clock_now() < deadline; reap(keeper))
        sigtimedwait(&ended, NULL, &(struct timespec){.tv_nsec = 100000000});
}

/* `from_terminal`: the command's process group got the signal too. */
static void take_signal(Keeper *keeper, int number, bool from_terminal)
{
    bool command_runs = keeper->stage->command && keeper->starter && atomic_load(keeper->stage->ready);
    if (command_runs && from_terminal && number != SIGHUP)
        return;
    if (command_runs) {
        kill(keeper->starter, number == SIGNAL_ORPHANED ? SIGKILL : number);
        await_end(keeper, &keeper->starter, clock_now() + COMMAND_GRACE_SECONDS);
    }
    if (keeper->status == RUNNING)
        keeper->status = keeper->stage->command ? child_exit_status(W_EXITCODE(0, number)) : 0;
}

static void stop_daemons(Keeper *keeper, Daemon *daemons, size_t count)
{
    double deadline = clock_now() + DAEMON_GRACE_SECONDS;
    for (size_t i = 0; i < count; i++) {
        if (daemons[i].pid) {
            kill(daemons[i].pid, SIGCONT);
            kill(daemons[i].pid, SIGTERM);
        }
    }
    for (size_t i = 0; i < count; i++)
        await_end(keeper, &daemons[i].pid, deadline);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

static void remove_temporary_state(const Stage *stage)
{
    if (stage->state_is_temporary)
        nftw(stage->state, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

static int keep(Arena *arena, void *context)
{
    Keeper keeper = {context, .status = RUNNING};
    Stage *stage = keeper.stage;
    setpgid(0, 0);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    for (uint32_t i = stage->daemons.count; i--;)
        start_daemon(arena, stage, &stage->daemons.at[i]);
    keeper.starter = child_start(arena, SIGKILL, stage_start, stage);

    sigset_t signals = watched_signals();
    while (keeper.status == RUNNING) {
        siginfo_t caught;
        int number = sigwaitinfo(&signals, &caught);
        if (number == SIGCHLD)
            reap(&keeper);
        else if (number > 0 && number != SIGTTOU)
            take_signal(&keeper, number, caught.si_code == SI_QUEUE && caught.si_value.sival_int);
    }
    if (keeper.starter)
        kill(keeper.starter, SIGKILL);
    /* The mediator goes first, so that it does not report the sites as lost. Before `ready` there is no work
     * to finish. */
    if (atomic_load(stage->ready)) {
        stop_daemons(&keeper, stage->daemons.at, 1);
        stop_daemons(&keeper, stage->daemons.at + 1, stage->daemons.count - 1);
    }
    child_kill_all();
    remove_temporary_state(stage);
    return keeper.status;
}

int stage_run(Arena *arena, Stage *stage)
{
    sigset_t signals = watched_signals();
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    /* A shell may hand over children of its own when it execs this program; those are not ours to end. */
    bool has_other_children = waitpid(-1, NULL, WNOHANG) >= 0;
    prctl(PR_SET_CHILD_SUBREAPER, !has_other_children);
    stage->ready =
        mmap(NULL, sizeof *stage->ready, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (stage->ready == MAP_FAILED)
        fail(arena, ERROR_LIMIT, "out of memory");
    pid_t keeper = child_start(arena, SIGNAL_ORPHANED, keep, stage);
    int wait_status = 0;
    while (waitpid(keeper, &wait_status, WNOHANG) == 0) {
        siginfo_t caught;
        int number = sigwaitinfo(&signals, &caught);
        if (number > 0 && number != SIGCHLD && number != SIGNAL_ORPHANED)
            sigqueue(keeper, number, (union sigval){.sival_int = caught.si_code == SI_KERNEL});
    }
    /* There is nothing left, unless it was the keeper that was killed. */
    if (!has_other_children)
        child_kill_all();
    remove_temporary_state(stage);
    return child_exit_status(wait_status);
}
