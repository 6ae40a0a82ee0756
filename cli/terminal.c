#include "cli/terminal.h"

#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/colour.h"

/* Seconds before progress first shows, and between updates. */
static const double PROGRESS_DELAY = 0.7, PROGRESS_PERIOD = 0.1;

static bool write_all(Arena *arena, Text text)
{
    while (text.size) {
        ssize_t written = write(STDOUT_FILENO, text.at, text.size);
        if (written >= 0)
            text = (Text){text.at + written, text.size - written};
        else if (errno == EPIPE)
            return false;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){STDOUT_FILENO, POLLOUT}, 1, -1);
        else if (errno != EINTR)
            fail(arena, ERROR_STORAGE, "cannot write the output: %s", strerror(errno));
    }
    return true;
}

static Text harmless_lines(Arena *arena, Text text)
{
    Buffer out = {.arena = arena};
    for (size_t start = 0; start < text.size;) {
        const char *newline = memchr(text.at + start, '\n', text.size - start);
        size_t end = newline ? (size_t)(newline - text.at) : text.size;
        bool carriage_return = newline && end > start && text.at[end - 1] == '\r';
        buffer_add_harmless(&out, (Text){text.at + start, end - start - carriage_return});
        if (newline)
            buffer_add_char(&out, '\n');
        start = end + 1;
    }
    return buffer_text(&out);
}

bool terminal_print(Arena *arena, Text text)
{
    return write_all(arena, isatty(STDOUT_FILENO) ? harmless_lines(arena, text) : text);
}

static Text coloured_json(Arena *arena, Text json)
{
    Buffer out = {.arena = arena};
    for (size_t start = 0, end; start < json.size; start = end) {
        end = start + 1;
        if (json.at[start] != '"') {
            buffer_add_char(&out, json.at[start]);
            continue;
        }
        while (end < json.size && json.at[end] != '"')
            end += json.at[end] == '\\' ? 2 : 1;
        end = end < json.size ? end + 1 : json.size;
        bool is_key = end < json.size && json.at[end] == ':';
        buffer_add_string(&out, colour_code(true, is_key ? COLOUR_BLUE : COLOUR_GREEN));
        buffer_add(&out, json.at + start, end - start);
        buffer_add_string(&out, colour_code(true, COLOUR_RESET));
    }
    return buffer_text(&out);
}

bool terminal_print_json(Arena *arena, Text json)
{
    if (!colour_wanted(stdout))
        return terminal_print(arena, json);
    return write_all(arena, coloured_json(arena, harmless_lines(arena, json)));
}

static void advise(const char *kind, Colour colour, const char *message)
{
    bool coloured = colour_wanted(stderr);
    fprintf(stderr, "%s%s:%s ", colour_code(coloured, colour), kind, colour_code(coloured, COLOUR_RESET));
    text_print_harmless(stderr, text_of(message));
    fputc('\n', stderr);
}

void terminal_hint(const char *message)
{
    advise("hint", COLOUR_CYAN, message);
}

void terminal_warn(const char *message)
{
    advise("warning", COLOUR_YELLOW, message);
}

void terminal_confirm(const char *message)
{
    if (isatty(STDERR_FILENO))
        advise("done", COLOUR_GREEN, message);
}

void progress_clear(Progress *progress)
{
    if (progress->shown)
        fputs("\r\033[K", stderr);
    progress->shown = false;
}

static void end_progress(void *progress)
{
    progress_clear(progress);
}

Progress *progress_start(Arena *arena)
{
    Progress *progress = arena_struct(arena, Progress);
    progress->next_update = clock_now() + PROGRESS_DELAY;
    arena_defer(arena, end_progress, progress);
    return progress;
}

void progress_show(Progress *progress, const char *format, ...)
{
    double now = clock_now();
    if (now < progress->next_update)
        return;
    progress->next_update = now + PROGRESS_PERIOD;
    if (!isatty(STDERR_FILENO))
        return;
    char line[72];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    text_mend_utf8(line);
    fputs("\r\033[K", stderr);
    text_print_harmless(stderr, text_of(line));
    /* Whatever is printed next starts at the margin, even if this process is killed. */
    fputc('\r', stderr);
    progress->shown = true;
}

static void show_warning(void *progress, const Error *warning)
{
    progress_clear(progress);
    error_print(warning, "warning");
}

static void show_load(void *progress, const char *name, uint64_t done, uint64_t total)
{
    if (total)
        progress_show(progress, "%3.0f%% of %s", 100.0 * (double)done / (double)total, name);
    else
        progress_show(progress, "%.0f MB of %s", (double)done / 1e6, name);
}

LoadObserver progress_observer(Progress *progress)
{
    return (LoadObserver){show_warning, show_load, progress};
}

const char *spell_bytes(Arena *arena, double bytes)
{
    if (bytes < 1e3)
        return text_format(arena, "%.0f B", bytes);
    if (bytes < 1e6)
        return text_format(arena, "%.1f KB", bytes / 1e3);
    return bytes < 1e9 ? text_format(arena, "%.1f MB", bytes / 1e6)
                       : text_format(arena, "%.1f GB", bytes / 1e9);
}
