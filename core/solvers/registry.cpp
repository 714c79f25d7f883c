#include <lacuna/solvers/registry.h>

namespace lacuna {

std::vector<Solver> publishedSolvers() {
    return {};
}

} // namespace lacuna
