#include "format/path.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

const char *path_last(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_parent(Arena *arena, const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? text_copy(arena, (Text){path, slash == path ? 1 : slash - path}).at : ".";
}

const char *path_join(Arena *arena, const char *folder, const char *path)
{
    size_t length = strlen(folder);
    if (strcmp(path, ".") == 0 && length)
        return folder;
    if (path[0] == '/' || length == 0 || strcmp(folder, ".") == 0)
        return path;
    return text_format(arena, "%s%s%s", folder, folder[length - 1] == '/' ? "" : "/", path);
}

/* Appends the parts of `path`, each with a slash after it. ".." climbs no higher than `floor`; a relative
 * path keeps those that would. */
static void add_parts(Buffer *out, size_t floor, Text path)
{
    for (size_t start = 0, end; start < path.size; start = end + 1) {
        for (end = start; end < path.size && path.at[end] != '/';)
            end++;
        Text part = {path.at + start, end - start};
        if (part.size == 0 || text_is(part, "."))
            continue;
        if (text_is(part, "..")) {
            size_t last = out->size - (out->size > floor);
            while (last > floor && out->at[last - 1] != '/')
                last--;
            if (out->size > floor && !text_is((Text){out->at + last, out->size - last}, "../")) {
                out->size = last;
                continue;
            }
            if (floor)
                continue;
        }
        buffer_add_text(out, part);
        buffer_add_char(out, '/');
    }
}

const char *path_absolute(Arena *arena, const char *path)
{
    Buffer out = {.arena = arena};
    buffer_add_char(&out, '/');
    if (path[0] != '/') {
        char here[PATH_MAX];
        if (!getcwd(here, sizeof here))
            fail(arena, ERROR_DATA, "cannot find the working folder: %s", strerror(errno));
        add_parts(&out, 1, text_of(here));
    }
    add_parts(&out, 1, text_of(path));
    out.size -= out.size > 1;
    return buffer_text(&out).at;
}

const char *path_relative(Arena *arena, const char *folder, const char *path)
{
    Buffer out = {.arena = arena};
    size_t length = strcmp(folder, "/") == 0 ? 0 : strlen(folder);
    while (length && (strncmp(folder, path, length) != 0 || (path[length] && path[length] != '/'))) {
        buffer_add_string(&out, "../");
        while (folder[--length] != '/')
            continue;
    }
    buffer_add_string(&out, path + length + (path[length] == '/'));
    return buffer_text(&out).at;
}

bool path_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static size_t scheme_size(Text address)
{
    size_t at = 0;
    while (at < address.size && (isalpha((uint8_t)address.at[at]) ||
                                 (at && address.at[at] && strchr("0123456789+-.", address.at[at]))))
        at++;
    return at && at < address.size && address.at[at] == ':' ? at + 1 : 0;
}

static bool has_host_at(Text address, size_t at)
{
    return address.size >= at + 2 && address.at[at] == '/' && address.at[at + 1] == '/';
}

size_t address_origin_size(Text address)
{
    size_t at = scheme_size(address);
    if (at && has_host_at(address, at))
        for (at += 2; at < address.size && address.at[at] != '/' && address.at[at] != '?';)
            at++;
    return at;
}

static Text before_query(Text address)
{
    const char *mark = address.size ? memchr(address.at, '?', address.size) : NULL;
    return mark ? (Text){address.at, mark - address.at} : address;
}

static bool names_folder(Text path)
{
    size_t start = path.size;
    while (start && path.at[start - 1] != '/')
        start--;
    Text last = {path.at + start, path.size - start};
    return last.size == 0 || text_is(last, ".") || text_is(last, "..");
}

void reference_resolve(Buffer *out, Text base, Text reference)
{
    out->size = 0;
    Text path = before_query(reference);
    if (has_host_at(reference, 0)) {
        size_t scheme = scheme_size(base);
        buffer_add_text(out, scheme ? (Text){base.at, scheme} : text_of("https:"));
    } else if (path.size == 0) {
        buffer_add_text(out, before_query(base));
    } else if (!scheme_size(reference)) {
        size_t origin = address_origin_size(base);
        Text folder = before_query((Text){base.at + origin, base.size - origin});
        while (folder.size && (path.at[0] == '/' || folder.at[folder.size - 1] != '/'))
            folder.size--;
        buffer_add(out, base.at, origin);
        if (origin)
            buffer_add_char(out, '/');
        size_t floor = out->size;
        add_parts(out, floor, folder);
        add_parts(out, floor, path);
        out->size -= !names_folder(path);
        reference = (Text){reference.at + path.size, reference.size - path.size};
    }
    buffer_add_text(out, reference);
}

void address_add_decoded(Buffer *out, Text text)
{
    size_t start = out->size;
    buffer_reserve(out, text.size);
    for (size_t at = 0; at < text.size; at++) {
        char byte = text.at[at];
        if (byte == '%' && at + 2 < text.size && isxdigit((uint8_t)text.at[at + 1]) &&
            isxdigit((uint8_t)text.at[at + 2])) {
            byte = (char)strtol((char[]){text.at[at + 1], text.at[at + 2], '\0'}, NULL, 16);
            at += 2;
        }
        buffer_add_char(out, byte);
    }
    if (text_valid_utf8((Text){out->at + start, out->size - start}) != out->size - start) {
        out->size = start;
        buffer_add_text(out, text);
    }
}
