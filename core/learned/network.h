#pragma once

#include <lacuna/imaging/box.h>

#include <span>

// Runs the trained networks that are built into the library. resources/models has a page on each.

namespace lacuna::learned {

enum class Network {
    /// Gives the log-odds that a pixel is the body of some damage, and that a repair must reach it.
    Damage,
    /// Gives the noise of red, green and blue, and the logarithm of its local deviation in brightness and in
    /// colour.
    Noise,
};

/// One picture for a network. Both functions may be called from several threads at a time.
struct Inference {
    Extent extent;
    /// Gives part of a row of red, green or blue, from 0 to 1.
    std::function<void(Point first, int channel, std::span<float> values)> read;
    /// Takes part of a row of an output. Each pixel comes once.
    std::function<void(Point first, int output, std::span<const float> values)> write;
};

/// Is told the share of the work that is done, from any thread but one call at a time. It may be empty.
using Progress = std::function<void(double)>;

/// The side of the largest tile, with its overlap. A thread needs about 150 bytes for each of its pixels.
constexpr int usualTileSide = 1152;

/// Runs the network on tiles that overlap by all that an output depends on, so that they leave no seams. The
/// tiles depend on the pictures alone. A cancel leaves some out.
void infer(Network network, std::span<const Inference> pictures, const std::stop_token& stop = {},
           const Progress& progress = {}, int tileSide = usualTileSide);

} // namespace lacuna::learned
