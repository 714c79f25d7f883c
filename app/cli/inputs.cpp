#include "app/cli/inputs.h"

#include "app/cli/read_options.h"

#include <lacuna/io/formats/table.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/mask_file.h>
#include <lacuna/pipeline/run.h>

#include <fmt/format.h>

#include <algorithm>

namespace lacuna::cli {
namespace {

/// The channels of a stack's first time point, given the first of them.
LoadedFrames firstMoment(const std::string& path, ReadOptions options, LoadedImage first) {
    const int channels = framesPerMoment(first.image.metadata());
    if (channels == first.frames)
        return readFrames(path, options);
    LoadedFrames moment{{}, std::move(first.notes)};
    std::erase_if(moment.notes, [](const std::string& note) {
        return note.find(nameOf(Setting::AllFrames)) != std::string::npos;
    });
    moment.notes.push_back(fmt::format(
        "the stack has {} time points; these are the {} channels of the first (--frame all takes every one)",
        first.frames / channels, channels));
    moment.images.push_back(std::move(first.image));
    for (options.frame = 1; options.frame < channels; ++options.frame)
        moment.images.push_back(readImage(path, options).image);
    return moment;
}

/// A folder for a batch does, since each result keeps its input's format.
bool outputHoldsFrames(const Arguments& arguments) {
    const std::string name = lowerCaseName(arguments.text("--output").value_or(""));
    return !arguments.has("--format") && std::ranges::none_of(codecs(), [&](const Codec& codec) {
        return codec.writeFrames == nullptr &&
               std::ranges::any_of(codec.extensions,
                                   [&](const std::string& end) { return name.ends_with(end); });
    });
}

LoadedFrames load(const std::string& path, const ReadOptions& options, const Arguments& arguments,
                  Channels channels) {
    if (takesAllFrames(arguments))
        return readFrames(path, options);
    LoadedImage loaded = readImage(path, options);
    if (channels == Channels::All && !arguments.has("--frame") &&
        framesPerMoment(loaded.image.metadata()) > 1 && outputHoldsFrames(arguments))
        return firstMoment(path, options, std::move(loaded));
    LoadedFrames one{{}, std::move(loaded.notes)};
    one.images.push_back(std::move(loaded.image));
    return one;
}

MaskOptions maskOptions(const Arguments& arguments) {
    return {arguments.has("--invert-mask"),
            arguments.parsed("--mask-label", parseLabels).value_or(std::vector<LabelValue>())};
}

MaskPtr readSource(const std::string& file, const Image& under, Console& console) {
    LoadedMask loaded = readMask(file, false, &under);
    // A source may well cover most of the picture, and has no option that inverts it.
    std::erase_if(loaded.notes, [](const std::string& note) {
        return note.find(nameOf(Setting::InvertMask)) != std::string::npos ||
               note.find(nameOf(Setting::MaskLabels)) != std::string::npos ||
               note.find(nameOf(Setting::AllFrames)) != std::string::npos;
    });
    console.note(file, loaded.notes);
    return std::make_shared<const Mask>(std::move(loaded.mask));
}

} // namespace

Options markOptions() {
    return {{"--invert-mask", "", "Dark is missing in the mask"},
            {"--mask-label", "N,N", "Only these labels of a label map are missing (all but 0)"},
            {"--grow", "N", "Widen the mask by this many pixels or voxels (0)"},
            {"--transparent", "fill|keep", "Take transparent pixels as missing, or leave them alone (fill)"}};
}

Options inputOptions() {
    return Options{{"--mask", "FILE",
                    "The missing pixels: bright ones, labels, or strokes on a copy of the picture"}} +
           markOptions() + Options{{"--reference", "FILE", "The clean image, for PSNR and SSIM"}};
}

void checkInputOptions(const Arguments& arguments) {
    for (const char* option : {"--invert-mask", "--mask-label"}) {
        if (arguments.has(option) && !arguments.has("--mask"))
            throw UsageError(fmt::format("{} needs --mask", option));
    }
    maskOptions(arguments);
    checkResultOptions(arguments);
    readOptions(arguments);
}

LoadedFrames readChosenFrames(const std::string& path, const Arguments& arguments) {
    return load(path, readOptions(arguments), arguments, Channels::All);
}

std::vector<Inputs> readInputs(const std::string& path, const Arguments& arguments, Console& console,
                               Channels channels) {
    checkInputOptions(arguments);
    const auto noted = [&](const std::string& file, LoadedFrames loaded) {
        console.note(file, loaded.notes);
        return std::move(loaded.images);
    };
    std::vector<ImagePtr> images;
    for (Image& image : noted(path, load(path, readOptions(arguments), arguments, channels)))
        images.push_back(std::make_shared<const Image>(std::move(image)));
    const auto framesOf = [&](const char* option) {
        const auto file = arguments.text(option);
        if (!file)
            return std::vector<Image>();
        // One of a single frame serves for any.
        const int frame = readOptions(arguments).frame;
        return noted(
            *file, load(*file, {frame > 0 && readImage(*file).frames > 1 ? frame : 0}, arguments, channels));
    };
    std::vector<MaskPtr> masks;
    for (Image& image : framesOf("--mask")) {
        const std::string file = *arguments.text("--mask");
        const Image* const under = images[std::min(masks.size(), images.size() - 1)].get();
        LoadedMask loaded =
            aboutFile(file, [&] { return toMask(std::move(image), maskOptions(arguments), under); });
        if (loaded.softEdges && !arguments.has("--grow"))
            loaded.notes.emplace_back(
                "the mask has soft edges; if a ghost stays around the holes, try --grow 2");
        console.note(file, masks.empty() ? loaded.notes : Notes());
        masks.push_back(std::make_shared<const Mask>(std::move(loaded.mask)));
    }
    std::vector<ImagePtr> references;
    for (const Image& image : framesOf("--reference")) {
        const std::string file = *arguments.text("--reference");
        LoadedImage laid = aboutFile(file, [&] { return toReference(image, *images[0]); });
        console.note(file, references.empty() ? laid.notes : Notes());
        references.push_back(std::make_shared<const Image>(std::move(laid.image)));
    }
    std::vector<Inputs> frames = aboutFile(path, [&] { return inputsOfFrames(images, masks, references); });
    if (const auto file = arguments.text("--source")) {
        const MaskPtr source = readSource(*file, *images[0], console);
        for (Inputs& frame : frames)
            frame.source = source;
    }
    return frames;
}

Series prepareNamed(const std::string& path, const std::vector<Inputs>& frames, const Recipe& recipe,
                    const Arguments& arguments) {
    try {
        Console console(arguments);
        return prepareSeries(frames, recipe,
                             [&](double share) {
                                 console.progress(
                                     fmt::format("{}: finding damage, {:.0f}%", path, 100 * share));
                             },
                             {});
    } catch (const Error& error) {
        std::string files = path;
        for (const char* option : {"--mask", "--source", "--reference"}) {
            if (const auto other = arguments.text(option))
                files += fmt::format(", {} {}", option, *other);
        }
        throw errorAbout(files, error);
    }
}

void requireSpared(const NamedFiles& sideOutputs, const Arguments& arguments) {
    for (const char* key : {"INPUT", "--mask", "--reference", "--source", "--image", "--data"}) {
        for (const std::string& input : arguments.all(key)) {
            for (const auto& [option, path] : sideOutputs) {
                if (std::error_code ignored; std::filesystem::equivalent(input, path, ignored))
                    throw UsageError(fmt::format("{} would replace the input {}", option, input));
            }
        }
    }
}

void requireDistinct(const NamedFiles& outputs) {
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
