/* Bearer tokens. Only their hashes are kept. Safe from any thread. */
#pragma once

#include "base/log.h"
#include "store/store.h"

typedef enum { ROLE_ANYONE, ROLE_READER, ROLE_ADMIN } Role;

enum { MAX_TOKENS = 1000, NAME_SIZE = 64, TOKEN_HASH_BYTES = 32 };

typedef struct {
    char name[NAME_SIZE];
    Role role;
    double created_at; /* by clock_wall() */
    uint8_t hash[TOKEN_HASH_BYTES];
} Token;

typedef VEC(Token) TokenList;
typedef struct Tokens Tokens;

const char *role_name(Role role);

/* Opens the state folder's tokens until the arena is freed. If the token named "admin" or the file
 * admin-token is missing, makes both anew. */
Tokens *tokens_open(Arena *arena, const char *folder, const Log *log);

/* Waits for the disk. Returns the secret, which cannot be had again. */
const char *tokens_create(Arena *arena, Tokens *tokens, const char *name, Role role, Token *created);

/* Waits for the disk. */
void tokens_revoke(Arena *arena, Tokens *tokens, const char *name);

/* In order of name. */
TokenList tokens_list(Arena *arena, Tokens *tokens);

/* Takes the same time wherever a wrong secret differs. */
bool tokens_find(Tokens *tokens, const char *secret, Token *found);

/* Whether a token that was found earlier has not been revoked since. */
bool tokens_still_valid(Tokens *tokens, const Token *token);
