#pragma once

// The path that releases 1.0 and 1.1 gave this header.
#include <lacuna/pipeline/restore.h>
#include <lacuna/pipeline/sweep_plan.h>
#include <lacuna/studies/sweep.h>
