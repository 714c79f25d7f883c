#pragma once

#include <lacuna/linalg/low_rank.h>
#include <lacuna/solvers/records.h>

// An image's rows are the columns of a solver's matrix, so the two kinds of factors change places.

namespace lacuna {

LowRankFactors factorsOf(const linalg::LowRank& matrix);
linalg::LowRank matrixOf(const LowRankFactors& factors);

} // namespace lacuna
