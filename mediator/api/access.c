#include "api/handlers.h"

static json_t *token_json(const Token *token, const char *secret)
{
    return JSON_OBJECT({"name", json_string(token->name)}, {"role", json_string(role_name(token->role))},
                       {"created_at", json_of_time(token->created_at)},
                       {"token", secret ? json_string(secret) : NULL});
}

void handle_list_tokens(Arena *arena, Exchange *exchange)
{
    TokenList tokens = tokens_list(arena, exchange->mediator->tokens);
    json_t *list = json_array();
    for (uint32_t i = 0; i < tokens.count; i++)
        json_array_append_new(list, token_json(&tokens.at[i], NULL));
    exchange_reply_json(arena, exchange, list);
}

void handle_create_token(Arena *arena, Exchange *exchange)
{
    static const char *const ROLES[] = {"reader", "admin", NULL};
    const char *name = field_name(arena, exchange, "name");
    Role role = ROLE_READER + field_choice(arena, exchange, "role", ROLES);
    Token token;
    const char *secret = tokens_create(arena, exchange->mediator->tokens, name, role, &token);
    log_write(exchange->mediator->log, LOG_INFO, "created the %s token %s", role_name(role), name);
    exchange->status = STATUS_CREATED;
    exchange_reply_json(arena, exchange, token_json(&token, secret));
}

void handle_revoke_token(Arena *arena, Exchange *exchange)
{
    tokens_revoke(arena, exchange->mediator->tokens, exchange->name);
    exchange->status = STATUS_NO_CONTENT;
}

void handle_identity(Arena *arena, Exchange *exchange)
{
    exchange_reply_json(arena, exchange,
                        JSON_OBJECT({"name", json_string(exchange->caller.name)},
                                    {"role", json_string(role_name(exchange->caller.role))},
                                    {"version", json_string(UNQL_VERSION)}));
}
