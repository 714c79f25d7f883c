#pragma once

#include <lacuna/patches/noise/noise_weights.h>

// Not installed.

namespace lacuna::patches {

/// Runs rounds on a field, a tile at a time. It keeps its buffers from call to call.
class TileSolver {
public:
    /// `weights` is null if the field's known pixels are exact. A cancel leaves some tiles as they were.
    Penalty improve(Field& field, NoiseWeights* weights, const Round& round, const std::stop_token& stop);

private:
    void setUp(const Field& field, float dataWeight);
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
