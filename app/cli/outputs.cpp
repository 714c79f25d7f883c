#include "app/cli/outputs.h"

#include <lacuna/io/input_file.h>
#include <lacuna/io/output_folder.h>
#include <lacuna/support/names.h>
#include <lacuna/support/text.h>

#include <algorithm>

namespace lacuna::cli {
namespace {

namespace fs = std::filesystem;

bool isDicomFile(const fs::path& path) {
    const std::string name = lowerCaseName(path);
    std::error_code ignored;
    return (name.ends_with(".dcm") || name.ends_with(".dicom") || name.ends_with(".ima")) &&
           !fs::is_directory(path, ignored);
}

} // namespace

bool stripsMetadata(const Arguments& arguments) {
    const auto strips = [](const std::string& word) {
        return Names<bool, 2>{"metadata", {"keep", "strip"}}.parse(word);
    };
    return arguments.parsed("--metadata", strips).value_or(false);
}

void requireNamedAs(const Arguments& arguments, const std::string& option,
                    const std::vector<std::string>& extensions) {
    const std::string name = lowerCaseName(arguments.text(option).value_or(""));
    const auto ends = [&](const std::string& extension) { return name.ends_with(extension); };
    std::vector<std::string> known{".pdf", ".svg",  ".eps", ".ps",  ".tex",  ".json", ".xml", ".html",
                                   ".md",  ".yaml", ".yml", ".xls", ".xlsx", ".ods",  ".gz",  ".zip"};
    for (const FileFormat& format : fileFormats())
        known.insert(known.end(), format.extensions.begin(), format.extensions.end());
    // These say nothing of what the text is.
    std::erase_if(known,
                  [](const std::string& extension) { return extension == ".txt" || extension == ".dat"; });
    if (std::ranges::none_of(extensions, ends) && std::ranges::any_of(known, ends))
        throw UsageError(option + " writes " + alternatives(extensions) + ", so it cannot be named " + name);
}

Options metadataOptions() {
    return {{"--metadata", "keep|strip",
             "Carry over EXIF, XMP and texts, but never a GPS position, or drop them (keep)"}};
}

Options resultOptions() {
    return metadataOptions() +
           Options{
               {"--format", "dicom", "Write --output as a folder with a DICOM file for each slice"},
               {"--patient-details", "", "Copy the patient's and the study's details from DICOM to DICOM"}};
}

void checkResultOptions(const Arguments& arguments) {
    if (const auto format = arguments.text("--format"); format && lowerCase(*format) != "dicom")
        throw UsageError("--format must be dicom, not '" + *format +
                         "'; the output's extension names any other");
    if (stripsMetadata(arguments) && arguments.has("--patient-details"))
        throw UsageError("--patient-details and --metadata strip contradict each other");
    if (arguments.has("--patient-details") && !arguments.has("--format") &&
        !isDicomFile(*arguments.text("--output")))
        throw UsageError("--patient-details needs DICOM output: -o FILE.dcm, or -o FOLDER --format dicom");
}

bool isSeries(const fs::path& output, const Arguments& arguments) {
    return arguments.has("--format") && !isDicomFile(output);
}

void checkOutputPath(const fs::path& path, const Arguments& arguments) {
    if (isSeries(path, arguments))
        aboutFile(path, [&] { checkFolderOutput(path, overwrite(arguments)); });
    else
        checkImageOutput(path, {1, 1}, 1, overwrite(arguments));
}

void checkOutput(const fs::path& path, const Image& image, std::size_t frames, const Arguments& arguments) {
    if (frames > 1)
        checkFramesOutput(path);
    if (isSeries(path, arguments))
        checkOutputPath(path, arguments);
    else
        checkImageOutput(path, image.extent(), image.channels(), overwrite(arguments));
}

Notes writeOutput(const fs::path& path, std::vector<ImagePtr> frames, const Arguments& arguments) {
    checkOutput(path, *frames.at(0), frames.size(), arguments);
    for (std::size_t i = 0; stripsMetadata(arguments) && i < frames.size(); ++i) {
        Image bare = *frames[i];
        stripMetadata(bare.metadata());
        frames[i] = std::make_shared<const Image>(std::move(bare));
    }
    Notes notes = isSeries(path, arguments) ? writeDicomFolder(path, *frames[0], overwrite(arguments))
                                            : writeFrames(path, frames, overwrite(arguments));
    if (arguments.has("--patient-details") && frames[0]->metadata().format != "DICOM")
        notes.emplace_back("the input is not DICOM, so it has no patient's details to copy");
    return notes;
}

} // namespace lacuna::cli
