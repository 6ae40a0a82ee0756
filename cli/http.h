/* HTTP requests to a mediator, on libcurl. */
#pragma once

#include "base/text.h"

typedef struct {
    const char *url;     /* with a scheme, and no slash at the end */
    const char *token;   /* or NULL */
    const char *ca_file; /* or NULL for the system's authorities */
    double timeout;      /* seconds that the mediator is allowed for the work, or 0 for its own choice */
} Client;

typedef struct {
    const char *method, *path;
    Text request; /* JSON; `at` is NULL for no body */

    /* For a stream of lines: gets each as it comes, and returns false to hang up. It may fail(). */
    bool (*on_line)(Arena *arena, void *context, Text line);
    void *context;

    long status; /* 0 if no whole reply came; then `failure` says why */
    Text reply;
    bool sent; /* some of the request went out, so it may have been acted on */
    Error failure;
} Exchange;

/* Runs the exchanges side by side. It waits for as long as the mediator shows that it is alive. */
void http_exchange(Arena *arena, const Client *client, Exchange *exchanges, size_t count);

/* The base URL that a user means by `text`, which may lack a scheme. Fails with ERROR_USAGE. */
const char *http_base_url(Arena *arena, const char *text);

/* The text as one segment of a path. */
const char *http_escape(Arena *arena, const char *text);
