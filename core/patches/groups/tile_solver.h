#pragma once

#include <lacuna/patches/noise/noise_weights.h>

namespace lacuna::patches {

/// How a long piece of work is cancelled, and tells how far it is.
struct Pace {
    std::stop_token stop;
    /// Gets the share that is done. It may be null.
    std::function<void(double)> onProgress;

    void report(double share) const {
        if (onProgress)
            onProgress(share);
    }
    /// The pace of the work from one share of this to another. It must not outlive this.
    Pace part(double from, double to) const {
        return {stop, [=, this](double share) { report(from + share * (to - from)); }};
    }
};

/// Runs IRLS iterations on a field, a tile at a time. It keeps its buffers from call to call.
class TileSolver {
public:
    /// `weights` is null if the field's known pixels are exact. A cancel leaves some tiles as they were.
    Penalty improve(Field& field, NoiseWeights* weights, const IrlsIteration& iteration, const Pace& pace);

private:
    void setUp(const Field& field, float dataFactor);
    void precondition();
    void descend(int steps, const std::stop_token& stop);

    Tile tile_;
    Prior prior_;
    Buffer data_;
    Buffer dataWeight_;
    Buffer preconditioner_;
    Buffer residual_;
    Buffer direction_;
    Buffer product_;
};

} // namespace lacuna::patches
