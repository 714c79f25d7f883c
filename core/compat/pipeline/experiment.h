#pragma once

// The path that releases 1.0 and 1.1 gave this header.
#include <lacuna/pipeline/sweep_summary.h>
#include <lacuna/studies/experiment.h>
