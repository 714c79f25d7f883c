#include <lacuna/io/sidecars.h>

#include <lacuna/io/input_file.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

/// Empty unless the name is that of a NIfTI file.
std::string niftiStem(const fs::path& path) {
    for (const std::string_view ending : {".nii.gz", ".nii"}) {
        if (lowerCaseName(path).ends_with(ending))
            return path.string().substr(0, path.string().size() - ending.size());
    }
    return {};
}

} // namespace

Notes copySidecars(const fs::path& input, const fs::path& output, const SidecarOptions& options) {
    const std::string from = niftiStem(input);
    const std::string to = niftiStem(output);
    Notes notes;
    std::vector<std::string> copied;
    for (const std::string ending : {".bval", ".bvec", ".json"}) {
        std::error_code ignored;
        const fs::path source = from + ending;
        const fs::path target = to + ending;
        if (from.empty() || !fs::is_regular_file(source, ignored) ||
            (ending == ".json" ? options.stripsMetadata : !options.allFrames) ||
            fs::equivalent(source, target, ignored))
            continue;
        const bool taken = std::ranges::any_of(options.taken, [&](const fs::path& path) {
            return !path.empty() &&
                   fs::absolute(path).lexically_normal() == fs::absolute(target).lexically_normal();
        });
        if (to.empty()) {
            notes.push_back(source.filename().string() + " goes along only with a NIfTI output");
        } else if (taken || (options.overwrite == Overwrite::Refuse && fs::exists(target, ignored))) {
            notes.push_back(fmt::format("{} did not go along, since {} is another file",
                                        source.filename().string(), target.filename().string()));
        } else {
            writeFile(target, readFile(source), options.overwrite);
            copied.push_back(ending);
        }
    }
    if (!copied.empty())
        notes.push_back(fmt::format("the input's {} went along", fmt::join(copied, ", ")));
    return notes;
}

} // namespace lacuna
