#include "base/clock.h"

#include <stdio.h>
#include <time.h>

static double read_clock(clockid_t which)
{
    struct timespec now;
    clock_gettime(which, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

double clock_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

double clock_wall(void)
{
    return read_clock(CLOCK_REALTIME);
}

const char *clock_spell(double wall, char text[CLOCK_TEXT_SIZE])
{
    time_t seconds = (time_t)wall;
    struct tm parts;
    size_t length = strftime(text, CLOCK_TEXT_SIZE, "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &parts));
    snprintf(text + length, CLOCK_TEXT_SIZE - length, ".%03dZ", (int)((wall - (double)seconds) * 1000));
    return text;
}
