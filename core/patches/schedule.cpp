#include <lacuna/patches/schedule.h>

#include <lacuna/patches/kernels.h>

#include <algorithm>
#include <cmath>

namespace lacuna::patches {
namespace {

/// The patch sizes in use: the chosen one, then a larger and a smaller one.
std::vector<int> patchSizes(const Parameters& parameters, const Extent& extent) {
    const int chosen = parameters.integer("patch-size");
    std::vector<int> sizes{chosen, static_cast<int>(chosen * 1.5), static_cast<int>(chosen * 0.625)};
    sizes.resize(parameters.integer("sizes"));
    for (int& size : sizes)
        size = std::min({size, largestPatch, extent.width, extent.height});
    return sizes;
}

double between(double first, double last, double share) {
    return first * std::pow(last / first, share);
}

} // namespace

std::vector<ParameterSpec> parameterSpecs() {
    constexpr auto integer = ParameterSpec::Kind::Integer;
    constexpr auto real = ParameterSpec::Kind::Real;
    return {
        {"patch-size", "Patch size",
         "The side of a patch in pixels. Larger patches bridge wider holes; smaller ones keep finer detail.",
         integer, 4, largestPatch, Scale::Linear, 8.0},
        {"group-size", "Group size", "How many similar patches make a group.", integer, 8, 400, Scale::Log,
         80.0},
        {"search-radius", "Search radius", "How far to look for similar patches, in pixels.", integer, 3, 40,
         Scale::Linear, 15.0},
        {"p", "Exponent p",
         "A group's singular values are penalised by this power. 0 stands for the logarithm, which is the "
         "fastest and usually the best; 1 is the nuclear norm.",
         real, 0, 1, Scale::Linear, 0.0},
        {"rounds", "Rounds", "How many times to match the patches and solve for the image.", integer, 1, 100,
         Scale::Log, 16.0},
        {"smoothing", "Smoothing ε",
         "The level, as a share of the picture's contrast, below which a group's singular values count as "
         "noise in the last round. Auto follows the noise.",
         real, 0.002, 0.1, Scale::Log, 0.0, true},
        {"overlap", "Overlap", "How many groups start over each pixel in a round. Time grows in proportion.",
         real, 1, 4, Scale::Linear, 1.0},
        {"sizes", "Patch sizes",
         "How many patch sizes work together: the chosen one, then a larger one, then a smaller one.",
         integer, 1, 3, Scale::Linear, 1.0},
    };
}

ParameterValues preset(Quality quality) {
    if (quality == Quality::Fast)
        return {{"rounds", 6.0}, {"group-size", 60.0}, {"search-radius", 11.0}};
    if (quality == Quality::Best)
        return {{"rounds", 24.0}, {"sizes", 3.0}, {"search-radius", 23.0}};
    return {};
}

std::vector<Round> schedule(const Parameters& parameters, const Extent& extent,
                            const std::optional<NoiseLevel>& noise) {
    const bool outliers = noise && noise->outlierRate > 0;
    const double sigma = noise ? noise->sigma : 0;
    const double given = parameters.real("smoothing");
    const double lastSmoothing = given > 0  ? given
                                 : outliers ? std::hypot(0.006, 0.4 * sigma)
                                            : std::hypot(0.008, 0.4 * sigma);
    const double firstSmoothing = std::max<double>(outliers ? 0.25 : 0.1, 2 * lastSmoothing);
    // While the estimate is poor, or may hold outliers, a group needs more patches to find the structure.
    const double groupSize = parameters.real("group-size");
    const double lastGroup = groupSize * (outliers ? 1.5 : noise ? 1 : 1);

    const int count = parameters.integer("rounds");
    std::vector<Round> rounds(count);
    for (int number = 0; number < count; ++number) {
        const double share = count == 1 ? 0.5 : static_cast<double>(number) / (count - 1);
        Round& round = rounds[number];
        round.steps = 4;
        round.momentum = outliers ? 0 : 0.5;
        for (const int size : patchSizes(parameters, extent)) {
            const double patches = between(1.5 * groupSize, lastGroup, share) *
                                   std::pow(size / parameters.real("patch-size"), 1);
            round.groupings.push_back(
                {.patchSize = size,
                 .spacing =
                     std::max(1, static_cast<int>(std::lround(size / std::sqrt(parameters.real("overlap"))))),
                 .phase = number,
                 .radius = parameters.integer("search-radius"),
                 .groupSize = static_cast<int>(std::lround(std::max(patches, 8.0))),
                 .movedSize = static_cast<int>(16),
                 .p = static_cast<float>(parameters.real("p")),
                 .smoothing = static_cast<float>(between(firstSmoothing, lastSmoothing, std::pow(share, 1))),
                 .followsContrast = !outliers});
        }
    }
    return rounds;
}

} // namespace lacuna::patches
