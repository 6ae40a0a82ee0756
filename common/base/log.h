/* A daemon's log: one line on standard error for each event. Safe from any thread. */
#pragma once

#include <stdbool.h>

typedef enum { LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERROR } LogLevel;

typedef struct {
    const char *program;
    LogLevel least; /* quieter events are dropped */
    bool json;
} Log;

/* `log` may be NULL, for silence. */
void log_write(const Log *log, LogLevel level, const char *format, ...) __attribute__((format(printf, 3, 4)));
