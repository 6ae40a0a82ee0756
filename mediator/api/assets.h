/* The files that are built into the program. embed.cmake writes the table. */
#pragma once

typedef struct {
    const char *name;
    const char *start, *end;
} Asset;

/* Ends with {0}. */
extern const Asset ASSETS[];
