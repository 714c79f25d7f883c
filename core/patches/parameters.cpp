#include <lacuna/patches/parameters.h>

#include <lacuna/patches/iteration.h>
#include <lacuna/patches/kernels/kernels.h>

namespace lacuna::patches {
namespace {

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
         "passes. Outliers get at most 14 rounds.",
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
        {"fine-search", "Search of finer patches",
         "How many times farther a picture's finer patches look. They are many, and gain most from more "
         "choice.",
         real, 1, 3, Scale::Linear, 1.5},
        {"views", "Other views",
         "How many other views of a picture add patches to a group: the first is a reduced copy, and the "
         "rest are mirrored and turned.",
         integer, 0, mostAugmentations, Scale::Linear, 0.0},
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
        choice("frames", "Frames",
               "For all frames of a series: together takes low rank across them too, and apart restores each "
               "alone. Auto takes them together where they show one scene.",
               {"auto", "together", "apart"}),
        choice("rician", "Rician noise",
               "Whether the noise is that of a magnitude image, such as most MRI, whose dark places it "
               "brightens. On removes that bias. Auto does so where the dark places show it.",
               {"auto", "on", "off"}),
    };
}

ParameterValues preset(Quality quality, bool forScan) {
    ParameterValues values;
    if (quality == Quality::Fast)
        values = {{"rounds", 5.0}, {"sizes", 1.0}, {"group-size", 60.0}, {"search-radius", 11.0}};
    if (quality == Quality::Best)
        values = {{"rounds", 28.0},     {"sizes", 3.0},  {"search-radius", 31.0},
                  {"fine-search", 2.0}, {"growth", 1.5}, {"views", 8.0}};
    // Invented texture has no place in a measurement.
    if (forScan)
        values["texture"] = 0.0;
    return values;
}

} // namespace lacuna::patches
