#include "api/assets.h"

#include <inttypes.h>

#include "api/handlers.h"

/* Nothing inline, nothing from elsewhere, and no way to turn a string into markup. */
static const char POLICY[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

static const char *media_type_of(const char *name)
{
    static const struct {
        const char *extension, *type;
    } TYPES[] = {{".html", "text/html; charset=utf-8"},
                 {".js", "text/javascript; charset=utf-8"},
                 {".css", "text/css; charset=utf-8"},
                 {".svg", "image/svg+xml"},
                 {".json", "application/json"}};
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < COUNT_OF(TYPES); i++)
        if (strcmp(extension, TYPES[i].extension) == 0)
            return TYPES[i].type;
    return "application/octet-stream";
}

static void reply_with_asset(Arena *arena, Exchange *exchange, const char *name)
{
    const Asset *asset = ASSETS;
    while (asset->name && strcmp(asset->name, name) != 0)
        asset++;
    if (!asset->name)
        fail(arena, ERROR_NOT_FOUND, "the console has no file %s", name);
    Text body = {asset->start, (size_t)(asset->end - asset->start)};
    const char *tag = text_format(arena, "\"%016" PRIx64 "\"", text_hash(body));
    exchange_add_header(exchange, "ETag", tag);
    exchange_add_header(exchange, "Cache-Control", "no-cache");
    exchange_add_header(exchange, "Content-Security-Policy", POLICY);
    exchange_add_header(exchange, "Referrer-Policy", "no-referrer");
    const char *known = exchange_header(exchange, "If-None-Match");
    if (known && strcmp(known, tag) == 0)
        exchange->status = STATUS_NOT_MODIFIED;
    else
        exchange_reply(arena, exchange, media_type_of(name), body);
}

void handle_openapi(Arena *arena, Exchange *exchange)
{
    reply_with_asset(arena, exchange, "openapi.json");
}

void handle_console(Arena *arena, Exchange *exchange)
{
    reply_with_asset(arena, exchange, exchange->name[0] ? exchange->name : "index.html");
}
