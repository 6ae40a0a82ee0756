#include "http/problem.h"

#include "base/vec.h"
#include "http/json.h"

int problem_status(ErrorCode code)
{
    static const int STATUSES[ERROR_CODE_COUNT] = {
        [ERROR_QUERY] = 400,  [ERROR_USAGE] = 400,       [ERROR_NOT_FOUND] = 404, [ERROR_DATA] = 422,
        [ERROR_LIMIT] = 422,  [ERROR_UNREACHABLE] = 502, [ERROR_STALE] = 502,     [ERROR_TIMEOUT] = 504,
        [ERROR_DENIED] = 403, [ERROR_CANCELLED] = 409,   [ERROR_CONFLICT] = 409,  [ERROR_BUSY] = 503,
        [ERROR_STORAGE] = 507};
    return STATUSES[code] ? STATUSES[code] : 500;
}

const char *status_phrase(int status)
{
    static const struct {
        int status;
        const char *phrase;
    } PHRASES[] = {{200, "OK"},
                   {201, "Created"},
                   {204, "No Content"},
                   {304, "Not Modified"},
                   {400, "Bad Request"},
                   {401, "Unauthorized"},
                   {403, "Forbidden"},
                   {404, "Not Found"},
                   {405, "Method Not Allowed"},
                   {409, "Conflict"},
                   {413, "Content Too Large"},
                   {415, "Unsupported Media Type"},
                   {422, "Unprocessable Content"},
                   {502, "Bad Gateway"},
                   {503, "Service Unavailable"},
                   {504, "Gateway Timeout"},
                   {507, "Insufficient Storage"}};
    for (size_t i = 0; i < COUNT_OF(PHRASES); i++)
        if (PHRASES[i].status == status)
            return PHRASES[i].phrase;
    return "Internal Server Error";
}

static json_t *unless_empty(const char *string)
{
    return *string ? json_of_string(string) : NULL;
}

json_t *problem_json(const Error *error, int status)
{
    const char *code = error_code_name(error->code);
    return JSON_OBJECT(
        {"type", json_sprintf("urn:unql:error:%s", code)}, {"title", json_string(status_phrase(status))},
        {"status", json_integer(status)}, {"detail", json_of_string(error->message)},
        {"code", json_string(code)}, {"hint", unless_empty(error->hint)}, {"site", unless_empty(error->site)},
        {"file", unless_empty(error->file)}, {"line", error->line ? json_integer(error->line) : NULL},
        {"column", error->column ? json_integer(error->column) : NULL},
        {"excerpt", unless_empty(error->excerpt)},
        {"caret", error->excerpt[0] ? json_integer(error->caret) : NULL});
}
