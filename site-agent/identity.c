#include "site-agent/identity.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sodium.h>
#include <stdlib.h>
#include <unistd.h>

#include "proto/key.h"

static bool sync_and_close(int descriptor)
{
    if (descriptor < 0)
        return false;
    bool synced = fsync(descriptor) == 0;
    return close(descriptor) == 0 && synced;
}

/* By rename, so that a crash or a full disk never leaves half a key. */
static void make_key_file(Arena *arena, const char *folder, const char *path)
{
    if (sodium_init() < 0)
        fail(arena, ERROR_INTERNAL, "libsodium cannot start");
    uint8_t key[SITE_KEY_BYTES];
    char text[KEY_TEXT_SIZE];
    randombytes_buf(key, sizeof key);
    key_spell(key, text);

    const char *draft = text_format(arena, "%s.new", path);
    unlink(draft);
    int descriptor = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    bool written = descriptor >= 0 && dprintf(descriptor, "%s\n", text) == KEY_TEXT_SIZE;
    if (!sync_and_close(descriptor) || !written || rename(draft, path) != 0 ||
        !sync_and_close(open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC)))
        fail(arena, ERROR_STORAGE, "cannot write the key %s: %s", path, strerror(errno));
}

void identity_load_key(Arena *arena, const Settings *settings, uint8_t key[SITE_KEY_BYTES])
{
    const char *path = text_format(arena, "%s/key", settings->state);
    if (access(path, F_OK) != 0 && errno == ENOENT)
        make_key_file(arena, settings->state, path);
    key_read_file(arena, path, key);
}

static void add_shell_word(Buffer *command, const char *word)
{
    bool plain = true;
    for (const char *at = word; *at; at++)
        plain = plain && (isalnum((unsigned char)*at) || strchr("/._-:", *at));
    buffer_add_string(command, plain ? " " : " '");
    for (const char *at = word; *at; at++) {
        if (*at == '\'')
            buffer_add_string(command, "'\\'");
        buffer_add_char(command, *at);
    }
    buffer_add_string(command, plain ? "" : "'");
}

static const char *suggest_name(Arena *arena, const char *state)
{
    const char *start = basename(state);
    while (*start && !isalnum((unsigned char)*start))
        start++;
    char *name = text_format(arena, "%.63s", *start ? start : "site");
    for (char *at = name; *at; at++)
        if (!isalnum((unsigned char)*at) && *at != '_')
            *at = '-';
    return name;
}

const char *identity_add_command(Arena *arena, const Settings *settings, Address address)
{
    if (strcmp(address.host, "0.0.0.0") == 0 || strcmp(address.host, "::") == 0)
        gethostname(address.host, sizeof address.host - 1);
    char spelt[MAX_ADDRESS_BYTES], absolute[PATH_MAX];
    const char *state = realpath(settings->state, absolute) ? absolute : settings->state;

    Buffer command = {.arena = arena};
    buffer_add_string(&command, "unql sites add");
    add_shell_word(&command, settings->site ? settings->site : suggest_name(arena, state));
    add_shell_word(&command, address_spell(&address, spelt));
    add_shell_word(&command, "--key-file");
    add_shell_word(&command, text_format(arena, "%s/key", state));
    return buffer_text(&command).at;
}
