#include <lacuna/patches/schedule.h>

#include <lacuna/patches/kernels/kernels.h>

#include <algorithm>
#include <climits>
#include <cmath>

namespace lacuna::patches {
namespace {

double between(double first, double last, double share) {
    return first * std::pow(last / first, share);
}

/// The chosen patch size, and then the finer ones, which join in once the coarse structure is there.
std::vector<int> patchSizes(const Parameters& parameters, double progress, bool volume) {
    const int chosen = parameters.integer("patch-size");
    // A quarter of a cube's voxels would leave sides of two, which know no curvature.
    const int finest = volume ? chosen * 5 / 8 : chosen / 2;
    std::vector<int> sizes{chosen, std::max(finest, 3), std::max(chosen * 3 / 4, 3)};
    // In a volume they cost more and add less.
    sizes.resize(progress < (volume ? 0.75 : 0.4) ? 1 : parameters.integer("sizes"));
    return sizes;
}

double smoothingAt(double progress, const Parameters& parameters, const std::optional<NoiseLevel>& noise,
                   bool volume) {
    const bool outliers = noise && noise->outlierRate > 0;
    const double given = parameters.real("smoothing");
    const double last =
        given > 0 ? given : std::hypot(0.005, noise ? (outliers ? 0.45 : 0.25) * noise->sigma : 0);
    // The first fill of a volume has more neighbours to go by, and is nearer to the truth.
    const double first = outliers ? 0.25 : volume && !noise ? 0.05 : 0.1;
    return between(std::max(first, 2 * last), last, progress);
}

Grouping groupingAt(double progress, const Parameters& parameters, const Lattice& lattice, int size,
                    bool outliers) {
    // While the estimate is poor, or may hold outliers, a group needs more patches to find the structure.
    const double extra = outliers ? 1.5 : between(1.5, 1, progress);
    const double patches =
        std::max(extra * parameters.real("group-size") * size / parameters.real("patch-size"), 8.0);
    // A search that can be too choosy finds patches that share an outlier, which then passes for structure.
    const int widest = outliers ? static_cast<int>(std::ceil(std::sqrt(1.5 * patches))) : INT_MAX;
    // A volume's finer patches are many, and find their like nearby.
    const double nearer = lattice.extent.isVolume() ? size / parameters.real("patch-size") : 1;
    const int radius = std::min(static_cast<int>(nearer * parameters.integer("search-radius")), widest);
    const Voxel patch = patchShape(lattice, size);
    const double overlap = std::pow(parameters.real("overlap"), lattice.extent.isVolume() ? 1.0 / 3 : 0.5);
    return {.patch = patch,
            .spacing =
                eachAxis([&](int axis) { return static_cast<int>(std::lround(patch[axis] / overlap)); }),
            .radius = searchRadii(lattice, patch, radius),
            .groupSize = static_cast<int>(std::lround(patches)),
            .p = static_cast<float>(parameters.real("p")),
            .followsContrast = !outliers};
}

/// Noise is best removed with smaller patches and groups than holes are filled with, from a wider search.
Grouping passGrouping(int number, int last, const Parameters& parameters, const Lattice& lattice,
                      const NoiseLevel& noise) {
    const Extent& extent = lattice.extent;
    const bool volume = extent.isVolume();
    const bool first = number == 0;
    // Strong or coarse noise hides the structure of a small patch.
    const double coarseness = std::max({noise.grain.between({1, 0, 0}), noise.grain.between({0, 1, 0}), 0.0});
    const double growth = 1 + std::clamp(1.5 * (noise.sigma - 0.1), 0.0, 0.25) + 0.3 * coarseness;
    // In a volume, a patch is small as it is. In a picture, the passes take turns with the sizes.
    const int turn = first || volume || parameters.integer("sizes") == 1 ? 0 : (last - number + 1) % 3 - 1;
    const double size = parameters.real("patch-size") * growth * (first || volume ? 1 : 0.75) - turn;
    const int fitting = volume ? largestPatch : std::min({extent.width, extent.height, largestPatch});
    const Voxel patch = patchShape(lattice, std::clamp(static_cast<int>(std::lround(size)), 1, fitting));
    // Later estimates are cleaner, so more patches are found to be alike.
    const double progress = last == 1 ? 0.5 : (number - 1.0) / (last - 1);
    const double patches =
        parameters.real("group-size") * growth * (first ? 0.625 : between(0.36, 0.83, progress));
    const double overlap =
        volume ? std::cbrt(parameters.real("overlap")) : 1.5 * std::sqrt(parameters.real("overlap"));
    return {.patch = patch,
            .spacing = eachAxis(
                [&](int axis) { return std::max(static_cast<int>(std::lround(patch[axis] / overlap)), 1); }),
            .phase = number,
            .radius = searchRadii(lattice, patch,
                                  static_cast<int>(parameters.real("search-radius") * (volume ? 1 : 1.55))),
            .groupSize = std::max(static_cast<int>(std::lround(patches)), 8),
            .movedSize = first ? 24 : 32,
            .matchesFirstChannel = true};
}

/// The first choice is the default.
ParameterSpec choice(const char* name, const char* label, const char* help,
                     const std::vector<std::string>& choices) {
    return {.name = name,
            .label = label,
            .help = help,
            .kind = ParameterSpec::Kind::Choice,
            .defaultValue = choices.front(),
            .choices = choices};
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
        {"rounds", "Rounds",
         "How many times to match the patches and solve for the image. Noise is removed in half as many "
         "passes.",
         integer, 1, 100, Scale::Log, 14.0},
        {"smoothing", "Smoothing ε",
         "The level, as a share of the picture's contrast, below which a group's singular values count as "
         "noise in the last round. Auto follows the noise.",
         real, 0.002, 0.1, Scale::Log, 0.0, true},
        {"overlap", "Overlap", "How many groups start over each pixel in a round. Time grows in proportion.",
         real, 1, 4, Scale::Linear, 1.0},
        {"sizes", "Patch sizes",
         "How many patch sizes work together: the chosen one, half of it, and three quarters of it.", integer,
         1, 3, Scale::Linear, 2.0},
        {"growth", "Growth in solid holes",
         "How many times larger the patches are for a picture's scratches and blots than for scattered "
         "pixels. "
         "Larger ones carry more structure across, and take several times as long.",
         real, 1, 2, Scale::Linear, 1.0},
        {"texture", "Texture in holes",
         "How much texture to copy from the surroundings into holes over two patches wide, and how much of a "
         "grainy picture's grain to give any hole. It looks more "
         "natural, but it is invented: 0 leaves the smooth estimate, which has the higher PSNR. Scans and "
         "other volumes get 0 unless it is set.",
         real, 0, 1, Scale::Linear, 1.0},
        {"strength", "Denoising strength",
         "The share of the noise to remove. Below 1 some grain stays, which looks more natural.", real, 0, 1,
         Scale::Linear, 1.0},
        choice("dimensions", "Dimensions",
               "For a volume: 3 takes patches that reach through the slices, and 2 restores each slice "
               "alone. Auto takes 3 where neighbouring slices are related.",
               {"auto", "2", "3"}),
        choice("rician", "Rician noise",
               "Whether the noise is that of a magnitude image, such as most MRI, whose dark places it "
               "brightens. On removes that bias. Auto does so where the dark places show it.",
               {"auto", "on", "off"}),
    };
}

ParameterValues preset(Quality quality) {
    if (quality == Quality::Fast)
        return {{"rounds", 5.0}, {"sizes", 1.0}, {"group-size", 60.0}, {"search-radius", 11.0}};
    if (quality == Quality::Best)
        return {{"rounds", 28.0}, {"sizes", 3.0}, {"search-radius", 23.0}, {"overlap", 2.0}, {"growth", 1.5}};
    return {};
}

std::vector<Round> schedule(const Parameters& parameters, const Lattice& lattice,
                            const std::optional<NoiseLevel>& noise) {
    const bool outliers = noise && noise->outlierRate > 0;

    const Extent& extent = lattice.extent;
    const int fitting = extent.isVolume() ? largestPatch : std::min(extent.width, extent.height);
    const int count = parameters.integer("rounds");
    // Momentum would carry on the pull of outliers that have since been found out.
    std::vector<Round> rounds(count, {.momentum = outliers ? 0 : 0.5F});
    for (int number = 0; number < count; ++number) {
        const double progress = count == 1 ? 0.5 : static_cast<double>(number) / (count - 1);
        // Patches of one pixel know no structure, and would only flatten the first fill.
        if (fitting == 1)
            rounds[number].steps = 0;
        std::vector<Grouping>& groupings = rounds[number].groupings;
        for (const int size : patchSizes(parameters, progress, extent.isVolume())) {
            Grouping grouping = groupingAt(progress, parameters, lattice, std::min(size, fitting), outliers);
            grouping.phase = number;
            grouping.smoothing =
                static_cast<float>(smoothingAt(progress, parameters, noise, extent.isVolume()));
            grouping.entersHoles = groupings.empty();
            groupings.push_back(grouping);
        }
    }
    rounds.back().texture = static_cast<float>(parameters.real("texture"));
    return rounds;
}

std::vector<Round> scheduleForSolidHoles(const Parameters& parameters, const Lattice& lattice) {
    const double size = parameters.real("patch-size");
    const double growth = std::min<double>(std::round(size * parameters.real("growth")), largestPatch) / size;
    if (growth == 1)
        return {};
    // A larger patch needs more like it, and finds its best ones nearer.
    ParameterValues values = parameters.values();
    values["patch-size"] = std::round(size * growth);
    values["group-size"] = std::round(parameters.real("group-size") * growth * growth);
    values["search-radius"] = std::round(parameters.real("search-radius") / std::sqrt(growth));
    return schedule(Parameters(std::move(values)), lattice, std::nullopt);
}

std::vector<Pass> schedulePasses(const Parameters& parameters, const Lattice& lattice,
                                 const NoiseLevel& noise, bool afterWeighing) {
    const int count = std::max(parameters.integer("rounds") / (!afterWeighing          ? 2
                                                               : noise.outlierRate > 0 ? 4
                                                                                       : 8),
                               1);
    // The first pass only makes a pilot. The others each take an equal part of the noise, after a larger
    // first.
    const auto leftAfter = [&](int number) {
        return number <= 0 ? 1 : 0.8F * static_cast<float>(count - number) / static_cast<float>(count);
    };
    std::vector<Pass> passes;
    for (int number = 0; number <= count; ++number) {
        Grouping grouping = passGrouping(number, count, parameters, lattice, noise);
        grouping.smoothing = static_cast<float>(noise.sigma) * leftAfter(number - 1);
        // Pure noise gives a group eigenvalues up to the Marchenko-Pastur edge, and the first filter steps
        // above it.
        const double edge = std::pow(1 + std::sqrt(1.0 * grouping.order() / grouping.groupSize), 2);
        passes.push_back({grouping, leftAfter(number - 1), leftAfter(number),
                          number == 0 ? static_cast<float>(1.4 * edge) : 1, number == 0 ? 1 : 0.5F});
    }
    return passes;
}

} // namespace lacuna::patches
