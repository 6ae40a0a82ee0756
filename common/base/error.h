/* The one error type. It holds no pointers, so it outlives the arena that raised it. */
#pragma once

#include <stdint.h>

/* The numbers travel on the wire: add at the end only. */
typedef enum {
    ERROR_NONE,
    ERROR_QUERY,       /* the query is wrong */
    ERROR_USAGE,       /* the command line, configuration or request is wrong */
    ERROR_NOT_FOUND,   /* no such site, view, token or running query */
    ERROR_DATA,        /* a source or stored file is wrong */
    ERROR_UNREACHABLE, /* a site or the mediator does not answer */
    ERROR_TIMEOUT,
    ERROR_CANCELLED,
    ERROR_DENIED,   /* not authorised, or a read-only site */
    ERROR_CONFLICT, /* the name is taken, or something depends on it */
    ERROR_LIMIT,
    ERROR_BUSY,    /* the queue is full; trying again may work */
    ERROR_STORAGE, /* the disk refused */
    ERROR_STALE,   /* a site has changed since it was linked; the mediator links again and retries */
    ERROR_INTERNAL,
    ERROR_CODE_COUNT
} ErrorCode;

typedef struct {
    ErrorCode code;
    char message[512];
    char hint[256];
    char site[64];         /* the site at fault, or empty */
    char file[256];        /* the file at fault; empty for a query */
    uint32_t line, column; /* from 1, in characters; 0 when unknown */
    char excerpt[200];     /* the text around the place, on one line */
    uint32_t caret;        /* characters of `excerpt` before the place */
} Error;

/* Clears `error`, then sets its code and message. */
void error_set(Error *error, ErrorCode code, const char *format, ...) __attribute__((format(printf, 3, 4)));
void error_hint(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Fills in line, column, excerpt and caret for byte `offset` of `source`. */
void error_locate(Error *error, const char *source, uint64_t size, uint64_t offset);

/* Writes the message, place, caret and hint to standard error, with control characters made harmless. */
void error_print(const Error *error, const char *program);

int error_exit_status(ErrorCode code);

/* A stable word for the code, such as "not-found", and its inverse (ERROR_INTERNAL when unknown). */
const char *error_code_name(ErrorCode code);
ErrorCode error_code_named(const char *name);
