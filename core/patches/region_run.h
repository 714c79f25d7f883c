#pragma once

#include <lacuna/patches/groups/tile_solver.h>

#include <optional>

namespace lacuna::patches {

/// The restoration of one box of the image, through its IRLS iterations.
class RegionRun {
public:
    /// Makes the first fill, which runs `irls` on smaller copies of a field that has deep holes.
    RegionRun(Field field, const std::optional<NoiseWeights>& weights, const std::vector<IrlsIteration>& irls,
              TileSolver& solver, const std::stop_token& stop);

    Penalty advance(const IrlsIteration& iteration, TileSolver& solver, const Pace& pace);

    /// Frees what only a further IRLS iteration would need.
    void finish() { previous_ = {}; }

    const Field& field() const { return field_; }
    Field& field() { return field_; }
    /// Absent if the known pixels are exact.
    const std::optional<NoiseWeights>& weights() const { return weights_; }

private:
    Field field_;
    std::optional<NoiseWeights> weights_;
    /// The result of the IRLS iteration before the last, if there is momentum.
    Channels previous_;
};

} // namespace lacuna::patches
