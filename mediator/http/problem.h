/* Errors as RFC 9457 problem documents. */
#pragma once

#include <jansson.h>

#include "base/error.h"

enum {
    STATUS_OK = 200,
    STATUS_CREATED = 201,
    STATUS_NO_CONTENT = 204,
    STATUS_NOT_MODIFIED = 304,
    STATUS_UNAUTHORIZED = 401,
    STATUS_BAD_METHOD = 405,
    STATUS_TOO_LARGE = 413,
    STATUS_BAD_MEDIA_TYPE = 415,
    STATUS_UNAVAILABLE = 503
};

#define PROBLEM_MEDIA_TYPE "application/problem+json"

/* The status that an error has unless the place that raises it knows a closer one. */
int problem_status(ErrorCode code);

const char *status_phrase(int status);

json_t *problem_json(const Error *error, int status);
