#include "app/cli/inputs.h"

#include "app/cli/read_options.h"

#include <fmt/core.h>

namespace lacuna::cli {
namespace {

ImagePtr load(const std::string& path, const ReadOptions& options, Console& console) {
    LoadedImage loaded = readImage(path, options);
    console.note(path, loaded.notes);
    return std::make_shared<const Image>(std::move(loaded.image));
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

Inputs readInputs(const std::string& path, const Arguments& arguments, Console& console) {
    checkInputOptions(arguments);
    Inputs inputs{load(path, readOptions(arguments), console)};
    if (const auto mask = arguments.text("--mask")) {
        LoadedMask loaded = readMask(*mask, arguments.has("--invert-mask"), inputs.image.get());
        console.note(*mask, loaded.notes);
        inputs.mask = std::make_shared<const Mask>(std::move(loaded.mask));
    }
    if (const auto reference = arguments.text("--reference"))
        inputs.reference =
            std::make_shared<const Image>(inAxesOf(*load(*reference, {}, console), *inputs.image));
    return inputs;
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
