#include "http/tokens.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sodium.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"

/* An entry's key is the token's name, and its value is "ROLE CREATED_AT HASH", the hash in hexadecimal. */
enum { TOKENS_STORE_VERSION = 1, SECRET_BYTES = 32, HASH_DIGITS = 2 * TOKEN_HASH_BYTES };

struct Tokens {
    Store *store;
    pthread_mutex_t changing; /* held across a commit, which lookups must not wait for */
    pthread_mutex_t lock;
    Token at[MAX_TOKENS];
    uint32_t count;
};

typedef struct {
    Tokens *tokens;
    Token token;
} Change;

const char *role_name(Role role)
{
    return role == ROLE_ADMIN ? "admin" : "reader";
}

/* A secret is 256 random bits, so a fast hash with no salt is enough. */
static void hash_secret(const char *secret, uint8_t hash[TOKEN_HASH_BYTES])
{
    crypto_generichash(hash, TOKEN_HASH_BYTES, (const uint8_t *)secret, strlen(secret), NULL, 0);
}

static const char *new_token(Arena *arena, const char *name, Role role, Token *token)
{
    uint8_t random[SECRET_BYTES];
    char digits[2 * SECRET_BYTES + 1];
    randombytes_buf(random, sizeof random);
    const char *secret =
        text_format(arena, "unql_%s", sodium_bin2hex(digits, sizeof digits, random, sizeof random));
    *token = (Token){.role = role, .created_at = (double)(int64_t)clock_wall()};
    snprintf(token->name, sizeof token->name, "%s", name);
    hash_secret(secret, token->hash);
    return secret;
}

static Token decode(Arena *arena, StoreEntry entry)
{
    Token token = {.role = strncmp(entry.value.at, "admin ", 6) == 0 ? ROLE_ADMIN : ROLE_READER};
    snprintf(token.name, sizeof token.name, "%s", entry.key.at);
    char *rest = strchr(entry.value.at, ' ');
    if (rest)
        token.created_at = strtod(rest, &rest);
    if (!rest || strlen(rest) != 1 + HASH_DIGITS ||
        sodium_hex2bin(token.hash, sizeof token.hash, rest + 1, HASH_DIGITS, NULL, NULL, NULL) != 0)
        fail(arena, ERROR_DATA, "the stored token %s is damaged", token.name);
    return token;
}

static Text encode(Arena *arena, const Token *token)
{
    char digits[HASH_DIGITS + 1];
    sodium_bin2hex(digits, sizeof digits, token->hash, sizeof token->hash);
    return text_of(text_format(arena, "%s %.0f %s", role_name(token->role), token->created_at, digits));
}

static uint32_t position_of(const Tokens *tokens, const char *name)
{
    uint32_t position = 0;
    while (position < tokens->count && strcmp(tokens->at[position].name, name) != 0)
        position++;
    return position;
}

static void put(Arena *arena, Tokens *tokens, const Token *token)
{
    uint32_t position = position_of(tokens, token->name);
    if (position == MAX_TOKENS)
        fail(arena, ERROR_LIMIT, "there are already %d tokens, which is the limit", MAX_TOKENS);
    store_commit(arena, tokens->store, &(StoreChange){STORE_PUT, text_of(token->name), encode(arena, token)},
                 1);
    pthread_mutex_lock(&tokens->lock);
    tokens->at[position] = *token;
    tokens->count += position == tokens->count;
    pthread_mutex_unlock(&tokens->lock);
}

static void add(Arena *arena, void *context)
{
    Change *change = context;
    if (position_of(change->tokens, change->token.name) < change->tokens->count)
        fail(arena, ERROR_CONFLICT, "there is already a token named %s", change->token.name);
    put(arena, change->tokens, &change->token);
}

static void revoke_named(Arena *arena, void *context)
{
    Change *change = context;
    Tokens *tokens = change->tokens;
    uint32_t position = position_of(tokens, change->token.name);
    if (position == tokens->count)
        fail(arena, ERROR_NOT_FOUND, "there is no token named %s", change->token.name);
    store_commit(arena, tokens->store,
                 &(StoreChange){.action = STORE_DELETE, .key = text_of(change->token.name)}, 1);
    pthread_mutex_lock(&tokens->lock);
    tokens->at[position] = tokens->at[--tokens->count];
    pthread_mutex_unlock(&tokens->lock);
}

static void make_change(Arena *arena, void (*work)(Arena *arena, void *context), Change *change)
{
    Error error;
    pthread_mutex_lock(&change->tokens->changing);
    bool done = arena_try(arena, work, change, &error);
    pthread_mutex_unlock(&change->tokens->changing);
    if (!done)
        fail_with(arena, &error);
}

static void write_secret_file(Arena *arena, const char *path, const char *secret)
{
    const char *draft = text_format(arena, "%s.new", path);
    unlink(draft);
    int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    bool written =
        file >= 0 && dprintf(file, "%s\n", secret) > 0 && fsync(file) == 0 && rename(draft, path) == 0;
    int cause = errno;
    if (file >= 0)
        close(file);
    if (!written)
        fail(arena, ERROR_STORAGE, "cannot write %s: %s", path, strerror(cause));
}

static void ensure_admin_token(Arena *arena, Tokens *tokens, const char *folder, const Log *log)
{
    const char *path = text_format(arena, "%s/admin-token", folder);
    if (position_of(tokens, "admin") < tokens->count && access(path, F_OK) == 0)
        return;
    /* The file comes last, so that a crash between the steps leads here again. */
    unlink(path);
    Token token;
    const char *secret = new_token(arena, "admin", ROLE_ADMIN, &token);
    put(arena, tokens, &token);
    write_secret_file(arena, path, secret);
    log_write(log, LOG_INFO, "wrote a new admin token to %s", path);
}

Tokens *tokens_open(Arena *arena, const char *folder, const Log *log)
{
    if (sodium_init() < 0)
        fail(arena, ERROR_INTERNAL, "libsodium cannot start");
    Tokens *tokens = arena_struct(arena, Tokens);
    pthread_mutex_init(&tokens->changing, NULL);
    pthread_mutex_init(&tokens->lock, NULL);
    tokens->store = store_open(arena, folder, "tokens", TOKENS_STORE_VERSION, true);
    StoreEntries entries = store_scan(arena, tokens->store, text_of(""));
    for (; tokens->count < entries.count && tokens->count < MAX_TOKENS; tokens->count++)
        tokens->at[tokens->count] = decode(arena, entries.at[tokens->count]);
    ensure_admin_token(arena, tokens, folder, log);
    return tokens;
}

const char *tokens_create(Arena *arena, Tokens *tokens, const char *name, Role role, Token *created)
{
    const char *secret = new_token(arena, name, role, created);
    make_change(arena, add, &(Change){tokens, *created});
    return secret;
}

void tokens_revoke(Arena *arena, Tokens *tokens, const char *name)
{
    Change change = {.tokens = tokens};
    snprintf(change.token.name, sizeof change.token.name, "%s", name);
    make_change(arena, revoke_named, &change);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const Token *)a)->name, ((const Token *)b)->name);
}

TokenList tokens_list(Arena *arena, Tokens *tokens)
{
    TokenList list = {0};
    vec_reserve(arena, &list, MAX_TOKENS);
    pthread_mutex_lock(&tokens->lock);
    list.count = tokens->count;
    memcpy(list.at, tokens->at, list.count * sizeof *list.at);
    pthread_mutex_unlock(&tokens->lock);
    qsort(list.at, list.count, sizeof *list.at, compare_names);
    return list;
}

static bool find_hash(Tokens *tokens, const uint8_t hash[TOKEN_HASH_BYTES], Token *found)
{
    bool known = false;
    pthread_mutex_lock(&tokens->lock);
    for (uint32_t i = 0; i < tokens->count; i++) {
        if (sodium_memcmp(tokens->at[i].hash, hash, TOKEN_HASH_BYTES) == 0) {
            *found = tokens->at[i];
            known = true;
        }
    }
    pthread_mutex_unlock(&tokens->lock);
    return known;
}

bool tokens_find(Tokens *tokens, const char *secret, Token *found)
{
    uint8_t hash[TOKEN_HASH_BYTES];
    hash_secret(secret, hash);
    return find_hash(tokens, hash, found);
}

bool tokens_still_valid(Tokens *tokens, const Token *token)
{
    Token found;
    return find_hash(tokens, token->hash, &found);
}
