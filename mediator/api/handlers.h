/* The handlers that routes.c lists, by the file that holds them. */
#pragma once

#include "api/mediator.h"
#include "http/fields.h"

/* queries.c */
void handle_query(Arena *arena, Exchange *exchange);
void handle_explain(Arena *arena, Exchange *exchange);
void handle_describe(Arena *arena, Exchange *exchange);
void handle_list_queries(Arena *arena, Exchange *exchange);
void handle_cancel_query(Arena *arena, Exchange *exchange);

/* sites.c */
extern const char *const SITE_STATE_NAMES[SITE_DOWN + 1];
void handle_list_sites(Arena *arena, Exchange *exchange);
void handle_add_site(Arena *arena, Exchange *exchange);
void handle_remove_site(Arena *arena, Exchange *exchange);
void handle_update_site(Arena *arena, Exchange *exchange);
void handle_list_links(Arena *arena, Exchange *exchange);

/* views.c */
void handle_list_views(Arena *arena, Exchange *exchange);
void handle_get_view(Arena *arena, Exchange *exchange);
void handle_create_view(Arena *arena, Exchange *exchange);
void handle_drop_view(Arena *arena, Exchange *exchange);
void handle_watch_view(Arena *arena, Exchange *exchange);
void stream_view_events(Exchange *exchange);

/* access.c */
void handle_list_tokens(Arena *arena, Exchange *exchange);
void handle_create_token(Arena *arena, Exchange *exchange);
void handle_revoke_token(Arena *arena, Exchange *exchange);
void handle_identity(Arena *arena, Exchange *exchange);

/* metrics.c */
void handle_metrics(Arena *arena, Exchange *exchange);
void handle_health(Arena *arena, Exchange *exchange);

/* assets.c */
void handle_openapi(Arena *arena, Exchange *exchange);
void handle_console(Arena *arena, Exchange *exchange);
