#include <lacuna/noise/block_fit.h>

#include <lacuna/noise/grain_fit.h>
#include <lacuna/noise/jpeg_grid.h>
#include <lacuna/noise/level_fit.h>
#include <lacuna/noise/samples.h>

#include <cmath>

namespace lacuna::noise {
namespace {

/// How many blocks a fit asks for.
constexpr int largeBlocks = 4000;
constexpr int largeBlocksInVolume = 2500;
constexpr int smallBlocks = 16000;
constexpr int quickBlocks = 320;
/// A picture with a shorter side has no room for large blocks.
constexpr int roomySide = 96;
/// Grain is coarse if neighbours are correlated by more than this.
constexpr double coarseCorrelation = 0.6;
/// JPEG drops the fine noise of calm blocks, but keeps it beside detail, and adds its own there. So the noise
/// that matters is white, at this share of the level of the middle frequencies.
constexpr double jpegShare = 0.88;
/// The side of JPEG's blocks, and the middle frequency along each of their axes.
constexpr int jpegSide = 8;
constexpr int jpegMiddle = 2;
/// The sides of the blocks. The middle one stands in for the large in a volume, a small picture or a quick
/// fit.
constexpr int middleSide = 8;
constexpr int largeSide = 16;
constexpr int smallSideInVolume = 5;
constexpr int smallSide = 8;

/// A scan's air lies within this share of its contrast from the darkest blocks, and within so many deviations
/// of the tissue's noise.
constexpr double airShare = 0.15;
constexpr double airDeviations = 2.5;
/// Air has the noise of the tissue if the estimate with it is at least this share of the one without.
constexpr double leastAgreement = 0.85;

double levelOf(const Blocks& blocks, double share) {
    std::vector<double> levels;
    for (const Block& block : blocks.all)
        levels.push_back(block.level);
    return levels.empty() ? 0 : quantile(levels, share);
}

/// Some sequences fill the air with wild values. Such a block has as much power at the finest scale as at the
/// coarsest, and far more than the blocks that show a signal.
void dropWildAir(Blocks& blocks) {
    constexpr double signalRatio = 5;
    constexpr double wildRatio = 8;
    constexpr std::size_t signalOneIn = 20;
    if (blocks.all.empty())
        return;
    const std::vector<double> frequency = frequencies(blocks.sides, {1, 1, 1});
    const auto powerOf = [&](const Block& block, double low, double high) {
        double sum = 0;
        double count = 1e-9;
        for (std::size_t k = 1; k < frequency.size(); ++k) {
            const bool inside = frequency[k] >= low && frequency[k] < high;
            sum += inside ? block.power[k] : 0;
            count += inside ? 1 : 0;
        }
        return sum / count;
    };
    const auto fine = [&](const Block& block) { return powerOf(block, 0.3, 1); };
    std::vector<double> withSignal;
    for (const Block& block : blocks.all) {
        if (const double power = fine(block); powerOf(block, 0, 0.15) > signalRatio * power)
            withSignal.push_back(power);
    }
    if (withSignal.size() * signalOneIn < blocks.all.size())
        return;
    const double wild = wildRatio * quantile(withSignal, 0.5);
    std::erase_if(blocks.all, [&](const Block& block) {
        return fine(block) > wild && powerOf(block, 0, 0.15) < signalRatio * fine(block);
    });
}

/// Large blocks tell coarse grain from shading, and small ones fit between edges.
struct Sampled {
    Blocks large;
    Blocks small;
};

/// The blocks from a level up, if they are an object in its air: neither all, nor a few stars.
std::optional<Sampled> brighterThan(double level, Sampled blocks, const Image& image) {
    constexpr double mostLeft = 0.95;
    const double leastLeft = image.extent().isVolume() ? 0 : 0.25;
    const auto count = static_cast<double>(blocks.small.all.size());
    for (Blocks* some : {&blocks.large, &blocks.small})
        std::erase_if(some->all, [&](const Block& block) { return block.level < level; });
    const auto left = static_cast<double>(blocks.small.all.size());
    return left > leastLeft * count && left < mostLeft * count ? std::optional(std::move(blocks))
                                                               : std::nullopt;
}

std::optional<NoiseLevel> fitSampled(const Sampled& blocks, const Image& image, const Mask& missing,
                                     const Range& range) {
    const auto [grain, mostSigma] = fitGrain(blocks.large.all.empty() ? blocks.small : blocks.large, image);
    NoiseLevel model{.grain = grain};
    const bool coarse = grain.between({1, 0, 0}) > coarseCorrelation && !blocks.large.all.empty();
    if (!fitLevel(coarse || blocks.small.all.empty() ? blocks.large : blocks.small, image, mostSigma, model))
        return std::nullopt;
    model.sigma *= range.span();
    if (!grain.isWhite() && !coarse && hasJpegGrid(image, missing))
        return NoiseLevel{
            jpegShare *
            std::sqrt(cosinePowers(grain, {jpegSide, jpegSide, 1}).at(jpegMiddle * jpegSide + jpegMiddle)) *
            model.sigma};
    return model;
}

std::optional<NoiseLevel> fitComponent(const Image& image, const Mask& missing, const Range& range,
                                       bool chroma, Effort effort, const std::stop_token& stop) {
    const Voxel whole = sidesOf(image.extent());
    const std::optional<int> across = flatAxis(image);
    const bool volume = !across;
    const Voxel room = eachAxis([&](int axis) { return axis == across ? 1 : whole[axis]; });
    const int narrowest = std::min(whole[(across.value_or(2) + 1) % 3], whole[(across.value_or(2) + 2) % 3]);
    const bool quick = effort == Effort::Quick;
    const auto sample = [&](int side, int count) {
        return sampleBlocks(image, missing,
                            {lesser(cube(side), room), quick ? quickBlocks : count, chroma, range}, stop);
    };
    Sampled blocks{sample(volume || quick || narrowest < roomySide ? middleSide : largeSide,
                          volume ? largeBlocksInVolume : largeBlocks)};
    if (!quick)
        blocks.small = sample(volume ? smallSideInVolume : smallSide, smallBlocks);
    if (isFromScanner(image)) {
        dropWildAir(blocks.large);
        dropWildAir(blocks.small);
    }
    std::optional<NoiseLevel> model = fitSampled(blocks, image, missing, range);
    const double darkest = levelOf(blocks.small, 0.02);
    double airEnd = std::lerp(darkest, levelOf(blocks.small, 0.98), airShare);
    const std::optional<Sampled> bright = brighterThan(airEnd, blocks, image);
    if (!model || !bright || stop.stop_requested())
        return model;
    std::optional<NoiseLevel> tissue = fitSampled(*bright, image, missing, range);
    const auto inTissue = [level = levelOf(bright->small, 0.5)](const NoiseLevel& some) {
        return some.sigma * some.gainAt(level);
    };
    // Air is the calmest part of a scan, and the best witness unless the scanner has suppressed its noise.
    const auto agrees = [&] {
        return !tissue || (inTissue(*model) >= leastAgreement * inTissue(*tissue) &&
                           (tissue->grain.isWhite() || !model->grain.isWhite()));
    };
    // Bright tissue may have no calm place, and then its estimate is too high. Dark tissue, such as muscle in
    // T2, is told from air by that estimate, and may give a lower one.
    for (int pass = 0; pass < 4 && !agrees() && isFromScanner(image) && !stop.stop_requested(); ++pass) {
        const double lower = darkest + airDeviations * tissue->sigma;
        const auto wider = lower < airEnd ? brighterThan(lower, blocks, image) : std::nullopt;
        const auto again = wider ? fitSampled(*wider, image, missing, range) : std::nullopt;
        if (!again || !(again->sigma < tissue->sigma))
            break;
        airEnd = lower;
        tissue = again;
    }
    return agrees() ? model : tissue;
}

} // namespace

std::optional<NoiseLevel> fitBlocks(const Image& image, const Mask& missing, const Range& range,
                                    Effort effort, const std::stop_token& stop) {
    std::optional<NoiseLevel> model = fitComponent(image, missing, range, false, effort, stop);
    if (const auto chroma = model && image.channels() == 3
                                ? fitComponent(image, missing, range, true, effort, stop)
                                : std::nullopt)
        addChroma(*model, chroma->sigma, chroma->grain);
    return model;
}

} // namespace lacuna::noise
