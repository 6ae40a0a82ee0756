/* Decides what `unql up` starts. */
#include <arpa/inet.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/input.h"
#include "cli/terminal.h"
#include "cli/up/stage.h"
#include "format/path.h"

enum { DEFAULT_PORT = 7410 };

/* The daemon that was installed or built with this program, or else the one on PATH. */
static const char *find_program(Arena *arena, const char *name)
{
    char self[PATH_MAX];
    char *slash = realpath("/proc/self/exe", self) ? strrchr(self, '/') : NULL;
    const char *beside = slash ? text_format(arena, "%.*s/%s", (int)(slash - self), self, name) : name;
    return access(beside, X_OK) == 0 ? beside : name;
}

/* 0 if a server could listen on the port now, or else the reason as an errno. */
static int port_trouble(uint16_t port)
{
    struct sockaddr_in address = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    int probe = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return errno;
    setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    int trouble = bind(probe, (struct sockaddr *)&address, sizeof address) == 0 ? 0 : errno;
    close(probe);
    return trouble;
}

static uint16_t mediator_port(const Stage *stage)
{
    const CommandLine *line = stage->line;
    uint16_t port = stage->command ? 0 : DEFAULT_PORT;
    if (option_given(line, "port"))
        port = (uint16_t)option_integer(line, "port", 0, UINT16_MAX);
    int trouble = port ? port_trouble(port) : 0;
    if (trouble) {
        Error error;
        error_set(&error, ERROR_USAGE, "cannot listen on port %u: %s", port, strerror(trouble));
        error_hint(&error, "choose another with --port N; --port 0 picks a free one");
        fail_with(line->arena, &error);
    }
    return port;
}

const char *stage_address_file(Arena *arena, const char *state, const char *site)
{
    return text_format(arena, "%s/addresses/%s", state, site);
}

/* The same port as last time makes the run a plain restart for the mediator. */
static uint16_t agent_port(Arena *arena, const Stage *stage, const char *site)
{
    const char *path = stage_address_file(arena, stage->state, site);
    const char *colon = access(path, R_OK) == 0 ? strrchr(input_read_file(arena, path).at, ':') : NULL;
    uint16_t port = colon ? (uint16_t)strtoul(colon + 1, NULL, 10) : 0;
    return port && !port_trouble(port) ? port : 0;
}

static void add_option(Arena *arena, Daemon *daemon, const char *name, const char *value)
{
    vec_push(arena, &daemon->words, text_format(arena, "--%s", name));
    vec_push(arena, &daemon->words, value);
}

static Daemon plan_daemon(const Stage *stage, const char *program, const char *folder, uint16_t port)
{
    Arena *arena = stage->line->arena;
    Daemon daemon = {.state = text_format(arena, "%s/%s", stage->state, folder)};
    vec_push(arena, &daemon.words, find_program(arena, program));
    add_option(arena, &daemon, "state", daemon.state);
    add_option(arena, &daemon, "listen", text_format(arena, "127.0.0.1:%u", port));
    add_option(arena, &daemon, "log-level", option_switch(stage->line, "verbose") ? "info" : "warning");
    return daemon;
}

static Daemon plan_agent(const Stage *stage, const char *folder, const char *site)
{
    const CommandLine *line = stage->line;
    Arena *arena = line->arena;
    Daemon agent = plan_daemon(stage, "unql-agent", text_format(arena, "sites/%s", site),
                               agent_port(arena, stage, site));
    agent.name = site;
    vec_push(arena, &agent.words, "--writable");
    add_option(arena, &agent, "config", folder);
    add_option(arena, &agent, "site", site);
    for (uint32_t i = 0; i < line->given.count; i++)
        for (const Option *option = SOURCE_OPTIONS.options; option->name; option++)
            if (line->given.at[i].option == option)
                vec_push(arena, &agent.words,
                         text_format(arena, "--%s=%s", option->name, line->given.at[i].value));
    return agent;
}

static void make_folders(Arena *arena, char *path)
{
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(path, S_IRWXU) != 0 && errno != EEXIST)
            fail(arena, ERROR_STORAGE, "cannot create %s: %s", path, strerror(errno));
        *slash = '/';
    }
}

static void make_state(Arena *arena, Stage *stage)
{
    stage->state = option_text(stage->line, "state");
    stage->state_is_temporary = !stage->state;
    if (stage->state_is_temporary) {
        const char *temporary = getenv("TMPDIR");
        char *pattern = text_format(arena, "%s/unql-up-XXXXXX", temporary && *temporary ? temporary : "/tmp");
        stage->state = mkdtemp(pattern);
        if (!stage->state)
            fail(arena, ERROR_STORAGE, "cannot create %s: %s", pattern, strerror(errno));
    } else if (!*stage->state) {
        option_refuse(stage->line, "state", "a folder");
    }
    make_folders(arena, text_format(arena, "%s/sites/", stage->state));
    make_folders(arena, text_format(arena, "%s/addresses/", stage->state));
}

/* A state folder that is kept among the data looks like a site from the second run on. */
static bool is_state_folder(const Stage *stage, const SiteEntry *site)
{
    struct stat state, source;
    return !site->entry && site->sources.count == 1 && stat(stage->state, &state) == 0 &&
           stat(site->sources.at[0].location, &source) == 0 && state.st_dev == source.st_dev &&
           state.st_ino == source.st_ino;
}

static const char *const *find_command(const CommandLine *line)
{
    if (line->operands.count == 1)
        return NULL;
    if (line->separator > 1)
        command_line_fail(line,
                          "`unql up` takes one folder; a command comes after --, as in: unql up %s -- %s",
                          line->operands.at[0], line->operands.at[1]);
    return line->operands.at + 1;
}

static void check_sources(const CommandLine *line, const char *folder)
{
    bool is_configuration = strstr(folder, ".yaml") || strstr(folder, ".yml");
    if (access(folder, F_OK) == 0 && !path_is_folder(folder) && !is_configuration)
        command_line_fail(line, "%s is a file, and `unql up` serves a folder; `unql eval` queries one file",
                          folder);
    if (option_given(line, "postgres") || option_given(line, "sqlite"))
        command_line_fail(line, "a database belongs to one site: list it in %s/federation.yaml", folder);
}

Stage stage_plan(const CommandLine *line)
{
    Arena *arena = line->arena;
    const char *folder = line->operands.at[0];
    Stage stage = {line, .command = find_command(line), .foreground_group = getpgrp()};
    check_sources(line, folder);
    LoadObserver observer = progress_observer(progress_start(arena));
    SiteEntries sites = sites_read(arena, folder, &observer);
    uint16_t port = mediator_port(&stage);
    make_state(arena, &stage);
    vec_push(arena, &stage.daemons, plan_daemon(&stage, "unql-mediator", "mediator", port));
    for (uint32_t i = 0; i < sites.count; i++)
        if (!is_state_folder(&stage, &sites.at[i]))
            vec_push(arena, &stage.daemons, plan_agent(&stage, folder, sites.at[i].name));
    return stage;
}
