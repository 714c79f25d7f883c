#include <lacuna/patches/region_run.h>

#include <lacuna/patches/holes/smooth_fill.h>
#include <lacuna/patches/holes/texture.h>
#include <lacuna/patches/tiling/regions.h>

namespace lacuna::patches {
namespace {

/// Fills the holes that patches cannot bridge from a restored copy of half the size, where they can.
void fillDeepHoles(Field& field, const std::vector<Round>& rounds, TileSolver& solver,
                   const std::stop_token& stop) {
    const int patchSize = rounds.front().groupings.front().patchSize;
    if (std::min(field.missing.width(), field.missing.height()) < 4 * patchSize || stop.stop_requested())
        return;
    const Mask deep = deepHoles(field.missing, patchSize * 3 / 2);
    if (deep.empty())
        return;
    RegionRun half({halveValues(field.estimate, Mask(deep.extent())), halveMask(deep, 3)}, std::nullopt,
                   rounds, solver, stop);
    for (const Round& round : rounds)
        half.advance(round, solver, stop);
    if (!stop.stop_requested())
        fillFromHalf(half.field().estimate, deep, field.estimate);
}

} // namespace

RegionRun::RegionRun(Field field, const std::optional<NoiseWeights>& weights,
                     const std::vector<Round>& rounds, TileSolver& solver, const std::stop_token& stop)
    : field_(std::move(field)), weights_(weights) {
    if (weights_)
        fillSmoothly(field_.estimate, weights_->start(field_, stop), stop);
    else
        fillSmoothly(field_.estimate, field_.missing, stop);
    fillDeepHoles(field_, rounds, solver, stop);
}

Penalty RegionRun::advance(const Round& round, TileSolver& solver, const std::stop_token& stop) {
    if (stop.stop_requested())
        return {};
    if (round.momentum > 0 && previous_.empty()) {
        previous_ = field_.estimate;
    } else if (round.momentum > 0) {
        for (std::size_t i = 0; i < previous_.size(); ++i) {
            const float now = field_.estimate[i];
            field_.estimate[i] += round.momentum * (now - previous_[i]);
            previous_[i] = now;
        }
    }
    return solver.improve(field_, weights_ ? &*weights_ : nullptr, round, stop);
}

void RegionRun::finish(const Round& last, const std::stop_token& stop) {
    previous_ = {};
    addTexture(field_, 2 * std::max(last.groupings.front().patchSize, 8) + 3, last.texture, stop);
}

} // namespace lacuna::patches
