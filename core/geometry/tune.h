#pragma once
#include <cstdio>
#include <cstdlib>
#define TUNE(name, value) ([] { static const float v = getenv(#name) ? atof(getenv(#name)) : (value); return v; }())
#define DBG(...) do { if (TUNE(dbg, 0)) fprintf(stderr, __VA_ARGS__); } while (0)
