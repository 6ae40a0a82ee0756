#include "tests/support/asking.h"

#include "tests/support/unit.h"

const char *squeezed(Arena *arena, Text json)
{
    Buffer out = {.arena = arena};
    for (size_t i = 0; i < json.size; i++)
        if (json.at[i] != ' ' && json.at[i] != '\n')
            buffer_add_char(&out, json.at[i]);
    return buffer_text(&out).at;
}

const char *answer_of(Arena *arena, Cluster *cluster, const char *query)
{
    return squeezed(arena, cluster_query(arena, cluster, (QueryRequest){.text = text_of(query)}).body);
}

typedef struct {
    Cluster *cluster;
    QueryRequest request;
} Asking;

static void ask(Arena *arena, void *context)
{
    const Asking *asking = context;
    cluster_query(arena, asking->cluster, asking->request);
}

Error refusal_of(Arena *arena, Cluster *cluster, ErrorCode code, QueryRequest request)
{
    return expect_failure(arena, code, ask, &(Asking){cluster, request});
}

static Stats update(Arena *arena, Cluster *cluster, UpdateRequest request)
{
    Stats stats = {0};
    federation_update(arena, cluster->federation, &request, &stats);
    return stats;
}

Stats insert_at(Arena *arena, Cluster *cluster, const char *site, const char *marker, const char *tree)
{
    return update(arena, cluster, (UpdateRequest){site, false, text_of(marker), text_of(tree)});
}

Stats replace_at(Arena *arena, Cluster *cluster, const char *site, const char *marker, const char *tree)
{
    return update(arena, cluster, (UpdateRequest){site, true, text_of(marker), text_of(tree)});
}

void create_view(Arena *arena, Cluster *cluster, const char *name, const char *query)
{
    federation_create_view(arena, cluster->federation, name, text_of(query), false, NULL);
}
