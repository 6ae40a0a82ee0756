#include "format/read/input.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

enum {
    MAX_FILE_GIB = 8,
    PIECE = 1 << 20,
    MAX_EXPANSION = 200,
    FREE_EXPANSION_MIB = 256, /* any file may expand to this much */
    GZIP_WINDOW = 16 + MAX_WBITS
};

static void check_size(Arena *arena, uint64_t size)
{
    if (size > (uint64_t)MAX_FILE_GIB << 30)
        fail(arena, ERROR_LIMIT, "the file passes the limit of %d GiB", MAX_FILE_GIB);
    arena_check(arena);
}

static void close_descriptor(void *descriptor)
{
    close(*(int *)descriptor);
}

Text input_read(Arena *arena, const char *path)
{
    int *descriptor = arena_struct(arena, int);
    if (strcmp(path, "-") != 0) {
        if ((*descriptor = open(path, O_RDONLY | O_CLOEXEC)) < 0)
            fail(arena, ERROR_DATA, "cannot open it: %s", strerror(errno));
        arena_defer(arena, close_descriptor, descriptor);
    }
    struct stat status;
    size_t expected = fstat(*descriptor, &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : PIECE;
    check_size(arena, expected);
    Buffer bytes = {.arena = arena};
    buffer_reserve(&bytes, expected + 1);
    for (;;) {
        char *room = buffer_reserve(&bytes, 1);
        ssize_t count = read(*descriptor, room, bytes.capacity - bytes.size - 1);
        if (count == 0)
            return buffer_text(&bytes);
        if (count < 0 && errno != EINTR)
            fail(arena, ERROR_DATA, "cannot read it: %s", strerror(errno));
        bytes.size += count > 0 ? count : 0;
        check_size(arena, bytes.size);
    }
}

Text input_peek(const char *path, char *bytes, size_t size)
{
    struct stat status;
    int descriptor =
        stat(path, &status) == 0 && S_ISREG(status.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return (Text){bytes, 0};
    ssize_t count = pread(descriptor, bytes, size, 0);
    close(descriptor);
    return (Text){bytes, count > 0 ? count : 0};
}

static void check_expansion(const Buffer *out, Text packed)
{
    check_size(out->arena, out->size);
    if (out->size <= (size_t)FREE_EXPANSION_MIB << 20 || out->size / MAX_EXPANSION <= packed.size)
        return;
    Error error;
    error_set(&error, ERROR_LIMIT, "the file expands past the limit of %d MiB and %d times its size",
              FREE_EXPANSION_MIB, MAX_EXPANSION);
    error_hint(&error, "if you trust it, decompress it first");
    fail_with(out->arena, &error);
}

static _Noreturn void fail_damaged(Buffer *out, const char *format, const char *cause)
{
    Error error;
    error_set(&error, ERROR_DATA, "the %s data is damaged: %s", format, cause ? cause : "it is cut short");
    Text expanded = buffer_text(out);
    error_locate(&error, expanded.at, expanded.size, expanded.size);
    error.excerpt[0] = '\0';
    fail_with(out->arena, &error);
}

static void end_gzip(void *stream)
{
    inflateEnd(stream);
}

static void expand_gzip(Buffer *out, Text packed)
{
    z_stream *stream = arena_struct(out->arena, z_stream);
    if (inflateInit2(stream, GZIP_WINDOW) != Z_OK)
        fail(out->arena, ERROR_LIMIT, "out of memory");
    arena_defer(out->arena, end_gzip, stream);
    const Bytef *end = (const Bytef *)packed.at + packed.size;
    for (stream->next_in = (const Bytef *)packed.at;;) {
        stream->avail_in = end - stream->next_in < PIECE ? end - stream->next_in : PIECE;
        stream->next_out = (Bytef *)buffer_reserve(out, PIECE);
        stream->avail_out = PIECE;
        int status = inflate(stream, Z_NO_FLUSH);
        out->size += PIECE - stream->avail_out;
        check_expansion(out, packed);
        if (status == Z_STREAM_END && stream->next_in == end)
            return;
        if (status == Z_STREAM_END) /* another member follows */
            inflateReset(stream);
        else if (status != Z_OK)
            fail_damaged(out, "gzip", stream->msg);
    }
}

static void end_zstd(void *stream)
{
    ZSTD_freeDCtx(stream);
}

static void expand_zstd(Buffer *out, Text packed)
{
    ZSTD_DCtx *stream = ZSTD_createDCtx();
    if (!stream)
        fail(out->arena, ERROR_LIMIT, "out of memory");
    arena_defer(out->arena, end_zstd, stream);
    for (ZSTD_inBuffer from = {packed.at, packed.size, 0};;) {
        ZSTD_outBuffer to = {buffer_reserve(out, PIECE), PIECE, 0};
        size_t wanted = ZSTD_decompressStream(stream, &to, &from);
        if (ZSTD_isError(wanted))
            fail_damaged(out, "zstd", ZSTD_getErrorName(wanted));
        out->size += to.pos;
        check_expansion(out, packed);
        if (from.pos == from.size && wanted == 0)
            return;
        if (from.pos == from.size && to.pos < to.size)
            fail_damaged(out, "zstd", NULL);
    }
}

Text input_expand(Arena *arena, Text bytes)
{
    Buffer out = {.arena = arena};
    if (bytes.size >= 2 && memcmp(bytes.at, "\x1F\x8B", 2) == 0)
        expand_gzip(&out, bytes);
    else if (bytes.size >= 4 && memcmp(bytes.at, "\x28\xB5\x2F\xFD", 4) == 0)
        expand_zstd(&out, bytes);
    else
        return bytes;
    return buffer_text(&out);
}

Text input_with_line_feeds(Arena *arena, Text text)
{
    if (!memchr(text.at, '\r', text.size))
        return text;
    char *copy = arena_alloc(arena, text.size + 1);
    size_t size = 0;
    for (size_t at = 0; at < text.size; at++) {
        if (text.at[at] != '\r')
            copy[size++] = text.at[at];
        else if (at + 1 == text.size || text.at[at + 1] != '\n')
            copy[size++] = '\n';
    }
    copy[size] = '\0';
    return (Text){copy, size};
}
