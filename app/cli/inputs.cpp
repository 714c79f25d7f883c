#include "app/cli/inputs.h"

#include "app/cli/read_options.h"

#include <lacuna/io/input_file.h>
#include <lacuna/pipeline/frames.h>

#include <fmt/core.h>

namespace lacuna::cli {
namespace {

LoadedFrames load(const std::string& path, const ReadOptions& options, bool allFrames) {
    if (allFrames)
        return readFrames(path, options);
    LoadedImage loaded = readImage(path, options);
    LoadedFrames one{{}, std::move(loaded.notes)};
    one.images.push_back(std::move(loaded.image));
    return one;
}

} // namespace

Options inputOptions() {
    return {{"--mask", "FILE", "The missing pixels: bright is missing"},
            {"--invert-mask", "", "Dark is missing in the mask"},
            {"--reference", "FILE", "The clean image, for PSNR and SSIM"}};
}

void checkInputOptions(const Arguments& arguments) {
    if (arguments.has("--invert-mask") && !arguments.has("--mask"))
        throw UsageError("--invert-mask needs --mask");
    readOptions(arguments);
}

LoadedFrames readChosenFrames(const std::string& path, const Arguments& arguments) {
    return load(path, readOptions(arguments), takesAllFrames(arguments));
}

std::vector<Inputs> readInputs(const std::string& path, const Arguments& arguments, Console& console) {
    checkInputOptions(arguments);
    const auto noted = [&](const std::string& file, LoadedFrames loaded) {
        console.note(file, loaded.notes);
        return std::move(loaded.images);
    };
    std::vector<ImagePtr> images;
    for (Image& image : noted(path, readChosenFrames(path, arguments)))
        images.push_back(std::make_shared<const Image>(std::move(image)));
    const auto framesOf = [&](const char* option) {
        const auto file = arguments.text(option);
        if (!file)
            return std::vector<Image>();
        // One of a single frame serves for any.
        const int frame = readOptions(arguments).frame;
        return noted(*file, load(*file, {frame > 0 && readImage(*file).frames > 1 ? frame : 0},
                                 takesAllFrames(arguments)));
    };
    std::vector<MaskPtr> masks;
    for (Image& image : framesOf("--mask")) {
        LoadedMask loaded = toMask(std::move(image), arguments.has("--invert-mask"), images[0].get());
        console.note(*arguments.text("--mask"), masks.empty() ? loaded.notes : Notes());
        masks.push_back(std::make_shared<const Mask>(std::move(loaded.mask)));
    }
    std::vector<ImagePtr> references;
    for (const Image& image : framesOf("--reference"))
        references.push_back(std::make_shared<const Image>(inAxesOf(image, *images[0])));
    return aboutFile(path, [&] { return inputsOfFrames(images, masks, references); });
}

void checkOutput(const std::filesystem::path& path, const Image& image, std::size_t frames,
                 const Arguments& arguments) {
    if (frames > 1)
        checkFramesOutput(path);
    checkImageOutput(path, image.extent(), image.channels(), overwrite(arguments));
}

Scene prepareNamed(const std::string& path, const Inputs& inputs, const Recipe& recipe,
                   const Arguments& arguments) {
    try {
        return prepare(inputs, recipe);
    } catch (const Error& error) {
        std::string files = path;
        for (const char* option : {"--mask", "--reference"}) {
            if (const auto other = arguments.text(option))
                files += fmt::format(", {} {}", option, *other);
        }
        throw Error(files + ": " + error.what());
    }
}

void requireDistinct(const std::vector<std::pair<std::string, std::filesystem::path>>& outputs) {
    std::map<std::filesystem::path, std::string> users;
    for (const auto& [option, path] : outputs) {
        std::error_code ignored;
        const std::filesystem::path resolved =
            std::filesystem::weakly_canonical(std::filesystem::current_path() / path, ignored);
        const auto [user, isNew] = users.try_emplace(resolved.empty() ? path : resolved, option);
        if (!isNew)
            throw UsageError(
                fmt::format("{} and {} would both write {}", user->second, option, path.string()));
    }
}

} // namespace lacuna::cli
