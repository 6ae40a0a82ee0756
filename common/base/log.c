#include "base/log.h"

#include <stdarg.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/text.h"

typedef struct {
    const Log *log;
    LogLevel level;
    char message[2048];
} Event;

static void write_event(Arena *arena, void *context)
{
    static const char *const LEVELS[] = {"debug", "info", "warning", "error"};
    const Event *event = context;
    char time[CLOCK_TEXT_SIZE];
    clock_spell(clock_wall(), time);

    Buffer line = {.arena = arena};
    if (event->log->json) {
        buffer_format(&line, "{\"time\":\"%s\",\"level\":\"%s\",\"program\":", time, LEVELS[event->level]);
        buffer_add_quoted(&line, text_of(event->log->program));
        buffer_add_string(&line, ",\"message\":");
        buffer_add_quoted(&line, text_of(event->message));
        buffer_add_char(&line, '}');
    } else {
        buffer_format(&line, "%s %s ", time, LEVELS[event->level]);
        buffer_add_harmless(&line, text_of(event->log->program));
        buffer_add_string(&line, ": ");
        buffer_add_harmless(&line, text_of(event->message));
    }
    buffer_add_char(&line, '\n');
    /* One write, so that lines from several threads and processes do not mix. */
    if (write(STDERR_FILENO, line.at, line.size) < 0)
        fail(arena, ERROR_STORAGE, "the log cannot be written");
}

void log_write(const Log *log, LogLevel level, const char *format, ...)
{
    if (!log || level < log->least)
        return;
    Event event = {.log = log, .level = level};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(event.message, sizeof event.message, format, arguments);
    va_end(arguments);
    text_mend_utf8(event.message);

    Arena *arena = arena_new(0);
    Error nowhere_to_report;
    if (arena)
        arena_try(arena, write_event, &event, &nowhere_to_report);
    arena_free(arena);
}
