#include <lacuna/patches/schedule.h>

#include <lacuna/patches/kernels/kernels.h>

#include <algorithm>
#include <climits>
#include <cmath>

namespace lacuna::patches {
namespace {

// These constants were found by trial, on the images of docs/benchmarks.md.

/// A value for pictures, and one for volumes.
struct ByKind {
    double picture;
    double volume;

    double in(const Lattice& lattice) const { return lattice.extent.isVolume() ? volume : picture; }
};

/// The finer patch sizes, as shares of the chosen one. Half of a volume's would leave sides of two, which
/// know no curvature.
constexpr ByKind finestSize{0.5, 0.625};
constexpr double middleSize = 0.75;
constexpr int smallestSize = 3;
/// They join after this share of the IRLS iterations, once the coarse structure is there. In a volume they
/// cost more and add less.
constexpr ByKind finerFrom{0.55, 0.75};
/// Their groups are smaller by their side, and by this factor.
constexpr ByKind finerGroups{0.65, 0.7};
constexpr int smallestGroup = 8;
/// While the estimate is poor, a group needs more patches to find the structure.
constexpr ByKind earlyGroups{1.5, 1.1};
/// Augmentations join after this share of the IRLS iterations. Earlier they would only repeat the first
/// fill's errors.
constexpr double augmentedFrom = 0.3;
/// With all augmentations, a group takes this share of its size from the picture as it is.
constexpr double ownShareWhenAugmented = 0.7;
/// A search that can be too choosy finds patches that share an outlier, which then passes for structure. So
/// among outliers it has about this many candidates in each quadrant for a patch of the group.
constexpr double candidatesAmongOutliers = 4;
/// Further IRLS iterations would take more and more fine detail for outliers.
constexpr int mostIterationsAmongOutliers = 14;

/// ε in the first IRLS iteration. The first fill of a volume has more neighbours to go by, and is nearer to
/// the truth.
constexpr ByKind firstSmoothing{0.08, 0.05};
constexpr double firstSmoothingInNoise = 0.1;
/// Vaguer predictions than these would let a coarse volume keep its outliers.
constexpr ByKind firstSmoothingAmongOutliers{0.25, 0.05};
/// ε in the last IRLS iteration: for exact data, and what the noise's deviation adds to that.
constexpr ByKind lastSmoothing{0.004, 0.005};
constexpr double smoothingForNoise = 0.25;
constexpr double smoothingForOutliers = 0.33;
/// Each of many IRLS iterations is light: it has fewer steps, and moves fewer patches.
constexpr int lightSteps = 3;
constexpr int fullSteps = 4;
constexpr float lightMomentum = 0.7F;
constexpr float fullMomentum = 0.5F;
/// The share of a group of full-size patches that it moves in such a light IRLS iteration. Each moved patch
/// costs a product in every step.
constexpr ByKind lightMovedShare{0.11, 0.14};
constexpr int fullMoved = 16;

double between(double first, double last, double share) {
    return first * std::pow(last / first, share);
}

bool areLight(const Parameters& parameters, bool outliers) {
    return parameters.integer("rounds") >= manyIterations && !outliers;
}

std::vector<int> patchSizes(const Parameters& parameters, double progress, const Lattice& lattice) {
    const int chosen = parameters.integer("patch-size");
    const auto finer = [&](double share) { return std::max(static_cast<int>(chosen * share), smallestSize); };
    std::vector<int> sizes{chosen, finer(finestSize.in(lattice)), finer(middleSize)};
    sizes.resize(progress < finerFrom.in(lattice) ? 1 : parameters.integer("sizes"));
    return sizes;
}

double smoothingAt(double progress, const Parameters& parameters, const std::optional<NoiseLevel>& noise,
                   const Lattice& lattice) {
    const bool outliers = noise && noise->outlierRate > 0;
    const double given = parameters.real("smoothing");
    const double ofNoise = noise ? (outliers ? smoothingForOutliers : smoothingForNoise) * noise->sigma : 0;
    const double last = given > 0 ? given : std::hypot(lastSmoothing.in(lattice), ofNoise);
    const double first = outliers ? firstSmoothingAmongOutliers.in(lattice)
                         : noise  ? firstSmoothingInNoise
                                  : firstSmoothing.in(lattice);
    return between(std::max(first, 2 * last), last, progress);
}

Grouping groupingAt(double progress, const Parameters& parameters, const Lattice& lattice, int size,
                    bool finer, bool outliers) {
    const bool volume = lattice.extent.isVolume();
    const double share = size / parameters.real("patch-size");
    // Among outliers, more choice would do the harm that a wider search does.
    const int augmentations = volume || outliers ? 0 : parameters.integer("views");
    const double extra = (outliers ? 1 : between(earlyGroups.in(lattice), 1, progress)) *
                         std::lerp(1, ownShareWhenAugmented, 1.0 * augmentations / mostAugmentations);
    const double patches = std::max<double>(
        extra * parameters.real("group-size") * share * (finer ? finerGroups.in(lattice) : 1), smallestGroup);
    const int widest =
        outliers ? static_cast<int>(std::ceil(std::sqrt(candidatesAmongOutliers * patches))) : INT_MAX;
    // A volume's finer patches are many, and find their like nearby.
    const double farther = volume ? share : finer ? parameters.real("fine-search") : 1;
    const int radius = std::min(static_cast<int>(farther * parameters.integer("search-radius")), widest);
    const Voxel patch = patchShape(lattice, size);
    const double overlap = std::pow(parameters.real("overlap"), volume ? 1.0 / 3 : 0.5);
    const double moved =
        areLight(parameters, outliers) && !finer
            ? std::max<double>(lightMovedShare.in(lattice)*parameters.real("group-size"), smallestGroup)
            : fullMoved;
    return {.patch = patch,
            .spacing =
                eachAxis([&](int axis) { return static_cast<int>(std::lround(patch[axis] / overlap)); }),
            .radius = searchRadii(lattice, patch, radius),
            .groupSize = static_cast<int>(std::lround(patches)),
            .movedSize = static_cast<int>(std::lround(moved)),
            .p = static_cast<float>(parameters.real("p")),
            .followsContrast = !outliers,
            .entersHoles = !finer,
            .augmentations = progress >= augmentedFrom ? augmentations : 0};
}

// Noise is best removed with smaller patches and groups than holes are filled with, from a wider search.
// These are the factors on the parameters. The first denoising iteration, which makes the pilot, has
// full-size patches.
constexpr ByKind denoisingSize{0.75, 1};
constexpr ByKind denoisingSearch{1.55, 1};
constexpr double denoisingOverlap = 1.5;
constexpr double pilotGroups = 0.625;
/// Later estimates are cleaner, so more patches are found to be alike.
constexpr double firstDenoisingGroups = 0.36;
constexpr double lastDenoisingGroups = 0.83;
constexpr int pilotMoved = 24;
constexpr int denoisingMoved = 32;
/// How many of `rounds` make a denoising iteration: alone, and after IRLS has dealt with the noise or with
/// outliers too.
constexpr int roundsPerDenoising = 2;
constexpr int roundsPerDenoisingAfterNoise = 8;
constexpr int roundsPerDenoisingAfterOutliers = 4;
/// The denoising iterations each take an equal part of this share of the noise. The first takes the rest too.
constexpr float sharedNoise = 0.8F;
/// The pilot's filter steps this far above the Marchenko-Pastur edge, up to which pure noise has eigenvalues.
constexpr double aboveTheEdge = 1.4;
/// See DenoisingIteration::noiseInMatch.
constexpr float noiseInLaterMatches = 0.5F;

/// After the network, so many of `rounds` make an iteration, and each of the first two doubles its
/// augmentations.
constexpr int roundsPerGuided = 12;
/// The denoising iterations see this share of what it removed. They take the noise for that many times as
/// strong, since the pilot has kept some, and leave the network's result this share of theirs.
constexpr float leftAfterNetwork = 0.3F;
constexpr float guidedThreshold = 10;
constexpr float networkShare = 0.4F;

/// Strong or coarse noise hides the structure of a small patch, so patches and groups grow by this factor.
double growthIn(const NoiseLevel& noise) {
    constexpr double strongSigma = 0.1;
    constexpr double perSigma = 3;
    constexpr double mostForSigma = 0.4;
    constexpr double perCorrelation = 0.3;
    const double coarseness = std::max({noise.grain.between({1, 0, 0}), noise.grain.between({0, 1, 0}), 0.0});
    return 1 + std::clamp(perSigma * (noise.sigma - strongSigma), 0.0, mostForSigma) +
           perCorrelation * coarseness;
}

Grouping denoisingGrouping(int number, int last, const Parameters& parameters, const Lattice& lattice,
                           const NoiseLevel& noise) {
    const Extent& extent = lattice.extent;
    const bool volume = extent.isVolume();
    const bool first = number == 0;
    const double growth = growthIn(noise);
    // In a volume, a patch is small as it is. In a picture, the denoising iterations take turns with the
    // sizes.
    const int turn = first || volume || parameters.integer("sizes") == 1 ? 0 : (last - number + 1) % 3 - 1;
    const double size =
        parameters.real("patch-size") * growth * (first ? 1 : denoisingSize.in(lattice)) - turn;
    const int fitting = volume ? largestPatch : std::min({extent.width, extent.height, largestPatch});
    const Voxel patch = patchShape(lattice, std::clamp(static_cast<int>(std::lround(size)), 1, fitting));
    const double progress = last == 1 ? 0.5 : (number - 1.0) / (last - 1);
    const double patches =
        parameters.real("group-size") * growth *
        (first ? pilotGroups : between(firstDenoisingGroups, lastDenoisingGroups, progress));
    const double overlap = volume ? std::cbrt(parameters.real("overlap"))
                                  : denoisingOverlap * std::sqrt(parameters.real("overlap"));
    const auto radius = static_cast<int>(parameters.real("search-radius") * denoisingSearch.in(lattice));
    return {.patch = patch,
            .spacing = eachAxis(
                [&](int axis) { return std::max(static_cast<int>(std::lround(patch[axis] / overlap)), 1); }),
            .phase = number,
            .radius = searchRadii(lattice, patch, radius),
            .groupSize = std::max(static_cast<int>(std::lround(patches)), smallestGroup),
            .movedSize = first ? pilotMoved : denoisingMoved,
            .matchesFirstChannel = true};
}

} // namespace

std::vector<IrlsIteration> scheduleIrls(const Parameters& parameters, const Lattice& lattice,
                                        const std::optional<NoiseLevel>& noise) {
    const bool outliers = noise && noise->outlierRate > 0;

    const Extent& extent = lattice.extent;
    const int fitting = extent.isVolume() ? largestPatch : std::min(extent.width, extent.height);
    const int count =
        std::min(parameters.integer("rounds"), outliers ? mostIterationsAmongOutliers : INT_MAX);
    const bool light = areLight(parameters, outliers);
    // Momentum would carry on the pull of outliers that have since been found out.
    std::vector<IrlsIteration> irls(count, {.steps = light ? lightSteps : fullSteps,
                                            .momentum = outliers ? 0
                                                        : light  ? lightMomentum
                                                                 : fullMomentum});
    for (int number = 0; number < count; ++number) {
        const double progress = count == 1 ? 0.5 : static_cast<double>(number) / (count - 1);
        // Patches of one pixel know no structure, and would only flatten the first fill.
        if (fitting == 1)
            irls[number].steps = 0;
        std::vector<Grouping>& groupings = irls[number].groupings;
        for (const int size : patchSizes(parameters, progress, lattice)) {
            Grouping grouping = groupingAt(progress, parameters, lattice, std::min(size, fitting),
                                           !groupings.empty(), outliers);
            grouping.phase = number;
            grouping.smoothing = static_cast<float>(smoothingAt(progress, parameters, noise, lattice));
            groupings.push_back(grouping);
        }
    }
    irls.back().texture = static_cast<float>(parameters.real("texture"));
    return irls;
}

std::vector<IrlsIteration> scheduleForSolidHoles(const Parameters& parameters, const Lattice& lattice) {
    const double size = parameters.real("patch-size");
    const double growth = std::min<double>(std::round(size * parameters.real("growth")), largestPatch) / size;
    if (growth == 1)
        return {};
    // A larger patch needs more like it, and finds its best ones nearer.
    ParameterValues values = parameters.values();
    values["patch-size"] = std::round(size * growth);
    values["group-size"] = std::round(parameters.real("group-size") * growth * growth);
    values["search-radius"] = std::round(parameters.real("search-radius") / std::sqrt(growth));
    return scheduleIrls(Parameters(std::move(values)), lattice, std::nullopt);
}

std::vector<DenoisingIteration> scheduleDenoising(const Parameters& parameters, const Lattice& lattice,
                                                  const NoiseLevel& noise, bool afterWeighing) {
    const int roundsForOne = !afterWeighing          ? roundsPerDenoising
                             : noise.outlierRate > 0 ? roundsPerDenoisingAfterOutliers
                                                     : roundsPerDenoisingAfterNoise;
    const int count = std::max(parameters.integer("rounds") / roundsForOne, 1);
    const auto leftAfter = [&](int number) {
        return number <= 0 ? 1 : sharedNoise * static_cast<float>(count - number) / static_cast<float>(count);
    };
    std::vector<DenoisingIteration> iterations;
    for (int number = 0; number <= count; ++number) {
        Grouping grouping = denoisingGrouping(number, count, parameters, lattice, noise);
        grouping.smoothing = static_cast<float>(noise.sigma) * leftAfter(number - 1);
        const double edge = std::pow(1 + std::sqrt(1.0 * grouping.order() / grouping.groupSize), 2);
        iterations.push_back({grouping, leftAfter(number - 1), leftAfter(number),
                              number == 0 ? static_cast<float>(aboveTheEdge * edge) : 1,
                              number == 0 ? 1 : noiseInLaterMatches});
    }
    return iterations;
}

std::vector<DenoisingIteration> scheduleGuidedDenoising(const Parameters& parameters, const Lattice& lattice,
                                                        const NoiseLevel& noise) {
    const int count = parameters.integer("rounds") / roundsPerGuided;
    std::vector<DenoisingIteration> iterations;
    for (int number = 0; number <= count; ++number) {
        Grouping grouping = denoisingGrouping(number, count, parameters, lattice, noise);
        grouping.smoothing = static_cast<float>(noise.sigma) * (number == 0 ? 1 : leftAfterNetwork);
        iterations.push_back(
            {.grouping = grouping,
             .left = number == 0 ? 1 : leftAfterNetwork,
             .leftAfter = leftAfterNetwork,
             .threshold = guidedThreshold,
             .augmentations = number == 0 ? 1 << std::min(count, 2) : 0,
             .pilotShare = std::pow(networkShare, 1 / static_cast<float>(std::max(count, 1)))});
    }
    return iterations;
}

} // namespace lacuna::patches
