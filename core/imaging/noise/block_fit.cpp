#include <lacuna/imaging/noise/block_fit.h>

#include <lacuna/imaging/noise/grain_fit.h>
#include <lacuna/imaging/noise/jpeg_grid.h>
#include <lacuna/imaging/noise/level_fit.h>

#include <cmath>

namespace lacuna::noise {
namespace {

/// How many blocks a fit asks for.
constexpr int largeBlocks = 4000;
constexpr int largeBlocksInVolume = 2500;
constexpr int smallBlocksForGrain = 8000;
constexpr int smallBlocksForLevel = 16000;
constexpr int quickBlocks = 320;
/// A picture with a shorter side has no room for large blocks.
constexpr int roomySide = 96;
/// Grain is coarse if neighbours are correlated by more than this.
constexpr double coarseCorrelation = 0.6;
/// JPEG drops the fine noise of calm blocks, but keeps it beside detail, and adds its own there. So the noise
/// that matters is white, at this share of the level of the middle frequencies.
constexpr double jpegShare = 0.88;
/// The sides of the blocks. The middle one stands in for the large in a volume, a small picture or a quick
/// fit.
constexpr int middleSide = 8;
constexpr int largeSide = 16;
constexpr int smallSideInVolume = 5;
constexpr int smallSide = 8;
/// The side of JPEG's blocks, and the middle frequency along each of their axes.
constexpr int jpegSide = 8;
constexpr int jpegMiddle = 2;

std::optional<NoiseLevel> fitComponent(const Image& image, const Mask& missing, const Range& range,
                                       bool chroma, Effort effort, const std::stop_token& stop) {
    const Voxel whole = sidesOf(image.extent());
    const bool volume = image.extent().isVolume();
    const bool quick = effort == Effort::Quick;
    const auto sample = [&](Voxel sides, int count) {
        return sampleBlocks(image, missing, {sides, quick ? quickBlocks : count, chroma, range}, stop);
    };
    // Large blocks tell coarse grain from shading, and small ones fit between edges.
    const Voxel large = lesser(
        cube(volume || quick || std::min(whole.x, whole.y) < roomySide ? middleSide : largeSide), whole);
    const Voxel small = lesser(cube(volume ? smallSideInVolume : smallSide), whole);
    Blocks blocks = sample(large, volume ? largeBlocksInVolume : largeBlocks);
    if (blocks.all.empty())
        blocks = sample(small, smallBlocksForGrain);
    const auto [grain, mostSigma] = fitGrain(blocks, image.metadata().spacing);
    NoiseLevel model{.grain = grain};
    const bool coarse = grain.between({1, 0, 0}) > coarseCorrelation;
    if (!coarse && !quick)
        blocks = sample(small, smallBlocksForLevel);
    if (!fitLevel(blocks, image, mostSigma, model))
        return std::nullopt;
    model.sigma *= range.span();
    if (!grain.isWhite() && !coarse && hasJpegGrid(image, missing))
        return NoiseLevel{
            jpegShare *
            std::sqrt(cosinePowers(grain, {jpegSide, jpegSide, 1}).at(jpegMiddle * jpegSide + jpegMiddle)) *
            model.sigma};
    return model;
}

} // namespace

std::optional<NoiseLevel> fitBlocks(const Image& image, const Mask& missing, const Range& range,
                                    Effort effort, const std::stop_token& stop) {
    constexpr double leastChromaGain = 1e-3;
    std::optional<NoiseLevel> model = fitComponent(image, missing, range, false, effort, stop);
    const auto chroma = model && image.channels() == 3
                            ? fitComponent(image, missing, range, true, effort, stop)
                            : std::nullopt;
    if (!chroma || !(model->sigma > 0))
        return model;
    const double sigma = std::sqrt((std::pow(model->sigma, 2) + 2 * std::pow(chroma->sigma, 2)) / 3);
    model->chroma = chroma->grain;
    model->chroma.gain = std::max(chroma->sigma / sigma, leastChromaGain);
    model->grain.gain = model->sigma / sigma;
    model->sigma = sigma;
    return model;
}

} // namespace lacuna::noise
