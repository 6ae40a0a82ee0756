#pragma once

/* Seconds on a clock that never goes back, for deadlines and durations. */
double clock_now(void);

/* Seconds since 1970, for times that people read. */
double clock_wall(void);

enum { CLOCK_TEXT_SIZE = 32 };

/* Spells a clock_wall() time as RFC 3339 in UTC, and returns `text`. */
const char *clock_spell(double wall, char text[CLOCK_TEXT_SIZE]);
