#include "site-agent/parser_process.h"

#include <errno.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "site-agent/core/site.h"

enum { OUTPUT_DESCRIPTOR = 3, STATUS_WROTE_ERROR = 100 };

/* What the parsing libraries and the process itself may take beyond --load-memory. */
static const size_t MEMORY_MARGIN = (size_t)256 << 20;

void log_source_fault(const Log *log, LogLevel level, const char *prefix, const Error *error)
{
    char place[sizeof error->file + 16] = "";
    if (error->file[0])
        snprintf(place, sizeof place, error->line ? "%s:%u: " : "%s: ", error->file, error->line);
    log_write(log, level, "%s%s%s%s%s", prefix, place, error->message, error->hint[0] ? "; " : "",
              error->hint);
}

/* ---- In the agent */

static void on_closed(uv_handle_t *handle)
{
    ParserProcess *parser = handle->data;
    parser->ended(parser);
}

static void on_exited(uv_process_t *process, int64_t status, int signal)
{
    ParserProcess *parser = process->data;
    parser->running = false;
    parser->status = status;
    parser->signal = signal;
    uv_close((uv_handle_t *)process, on_closed);
}

void parser_start(Arena *arena, ParserProcess *parser, uv_loop_t *loop, const Settings *settings)
{
    const char **words = arena_array(arena, const char *, settings->words.count + 3);
    words[0] = program_invocation_name;
    words[1] = text_format(arena, "--load-into-fd=%d", OUTPUT_DESCRIPTOR);
    memcpy(words + 2, settings->words.at, settings->words.count * sizeof *words);

    parser->output = memfd_create("unql-fragment", MFD_CLOEXEC);
    if (parser->output < 0)
        fail(arena, ERROR_LIMIT, "cannot make a memory file for the sources: %s", strerror(errno));
    uv_stdio_container_t streams[] = {
        [STDERR_FILENO] = {UV_INHERIT_FD, .data.fd = STDERR_FILENO},
        [OUTPUT_DESCRIPTOR] = {UV_INHERIT_FD, .data.fd = parser->output},
    };
    /* /proc/self/exe is this very build, even after an upgrade has replaced the file. */
    uv_process_options_t options = {.exit_cb = on_exited,
                                    .file = "/proc/self/exe",
                                    .args = (char **)words,
                                    .stdio_count = COUNT_OF(streams),
                                    .stdio = streams};
    parser->status = uv_spawn(loop, &parser->process, &options);
    parser->signal = 0;
    parser->process.data = parser;
    parser->running = parser->status == 0;
    if (!parser->running)
        uv_close((uv_handle_t *)&parser->process, on_closed);
}

void parser_kill(ParserProcess *parser)
{
    if (parser->running)
        uv_process_kill(&parser->process, SIGKILL);
}

void parser_discard_result(ParserProcess *parser)
{
    if (parser->output >= 0)
        close(parser->output);
    parser->output = -1;
}

static void unmap(void *resource)
{
    const Text *mapping = resource;
    munmap((void *)mapping->at, mapping->size);
}

static _Noreturn void fail_as_child(Arena *arena, const ParserProcess *parser)
{
    Error error;
    if (parser->status < 0)
        fail(arena, ERROR_LIMIT, "cannot start a process to parse the sources: %s",
             uv_strerror((int)parser->status));
    if (parser->signal)
        fail(arena, ERROR_DATA, "the parser of the sources was ended by a signal: %s",
             strsignal(parser->signal));
    if (parser->status == STATUS_WROTE_ERROR &&
        pread(parser->output, &error, sizeof error, 0) == sizeof error)
        fail_with(arena, &error);
    fail(arena, ERROR_DATA, "the parser of the sources ended with status %d; see the agent's log",
         (int)parser->status);
}

Text parser_take_result(Arena *arena, ParserProcess *parser)
{
    if (parser->status || parser->signal)
        fail_as_child(arena, parser);
    Text *mapping = arena_struct(arena, Text);
    struct stat file;
    void *bytes = MAP_FAILED;
    if (fstat(parser->output, &file) == 0)
        bytes = mmap(NULL, (size_t)file.st_size, PROT_READ, MAP_SHARED | MAP_POPULATE, parser->output, 0);
    if (bytes == MAP_FAILED)
        fail(arena, ERROR_LIMIT, "cannot map the parsed sources: %s", strerror(errno));
    *mapping = (Text){bytes, (size_t)file.st_size};
    arena_defer(arena, unmap, mapping);
    return *mapping;
}

/* ---- In the child */

typedef struct {
    const Settings *settings;
    int output;
} Parsing;

static void warn(void *context, const Error *warning)
{
    const Parsing *parsing = context;
    log_source_fault(&parsing->settings->log, LOG_WARNING, "", warning);
}

static bool write_from_start(int descriptor, Text bytes)
{
    for (size_t done = 0; done < bytes.size;) {
        ssize_t written = pwrite(descriptor, bytes.at + done, bytes.size - done, (off_t)done);
        if (written <= 0)
            return false;
        done += (size_t)written;
    }
    return true;
}

static void parse(Arena *arena, void *context)
{
    Parsing *parsing = context;
    Database *database = database_new(arena);
    sources_load(database, settings_sources(arena, parsing->settings),
                 &(LoadObserver){.warn = warn, .context = parsing});
    database_finish(database);
    if (!write_from_start(parsing->output, site_pack(arena, database)))
        fail(arena, ERROR_LIMIT, "cannot hand over the parsed sources: %s", strerror(errno));
}

/* The arena's budget gives the clear message; this limit also binds what libraries allocate. A sanitizer maps
 * far more than it uses. */
static void limit_memory(size_t bytes)
{
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    bytes = 0;
#endif
    struct rlimit limit;
    if (bytes && getrlimit(RLIMIT_DATA, &limit) == 0 && bytes + MEMORY_MARGIN < limit.rlim_cur) {
        limit.rlim_cur = bytes + MEMORY_MARGIN;
        setrlimit(RLIMIT_DATA, &limit);
    }
}

int parser_main(const Settings *settings, int output)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, "unql-agent-load");
    signal(SIGHUP, SIG_IGN);
    limit_memory(settings->load_memory);
    /* Growing in large steps lets the heap have huge pages, which saves most of a load's page faults. */
    mallopt(M_TOP_PAD, 16 << 20);
    mallopt(M_MMAP_THRESHOLD, 8 << 20);
    mallopt(M_TRIM_THRESHOLD, 128 << 20);

    Error error;
    error_set(&error, ERROR_LIMIT, "out of memory");
    Arena *arena = arena_new(settings->load_memory);
    bool parsed = arena && arena_try(arena, parse, &(Parsing){settings, output}, &error);
    arena_free(arena);
    if (parsed)
        return 0;
    if (error.code == ERROR_LIMIT && !error.hint[0] && strstr(error.message, "memory"))
        error_hint(&error, "raise the agent's --load-memory");
    return write_from_start(output, (Text){(const char *)&error, sizeof error}) ? STATUS_WROTE_ERROR : 1;
}
