#include <lacuna/io/formats/voxels/fields.h>
#include <lacuna/io/formats/voxels/voxels.h>

#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t mostFiles = 1'000'000;

bool liesIn(const fs::path& path, const fs::path& folder) {
    return std::ranges::mismatch(folder, path).in1 == folder.end();
}

/// A header from elsewhere could otherwise have any of the user's files read, and copied into an output.
fs::path besideHeader(const fs::path& header, std::string name) {
    std::ranges::replace(name, '\\', '/');
    const fs::path folder = folderOf(header);
    std::error_code error;
    bool leadsOut = false;
    // A full path from another machine still ends with the right name.
    const bool isFull = name.starts_with('/') || name.find(":/") == 1;
    for (const fs::path& path : {folder / name, folder / (name + ".gz"),
                                 folder / (isFull ? fs::path(name).filename().string() : name)}) {
        const fs::path real = fs::canonical(path, error);
        if (error)
            continue;
        if (liesIn(real, fs::canonical(folder)) || liesIn(real, fs::canonical(header).parent_path()))
            return path;
        leadsOut = true;
    }
    if (leadsOut)
        throw Error(
            fmt::format("the data file {} is outside the header's folder; put it beside the header, and "
                        "give its bare name there",
                        excerpt(name)));
    throw Error(fmt::format("this is a header alone, and its data file {} is not beside it", excerpt(name)));
}

/// The pattern has one "%d", perhaps with a width. It is never given to printf.
std::string numberedName(const std::string& pattern, std::int64_t number) {
    const std::size_t start = pattern.find('%');
    const std::size_t end = pattern.find_first_not_of("0123456789.", start + 1);
    const std::string flags = pattern.substr(start + 1, end - start - 1);
    const double width = parseNumber(flags.substr(flags.find('.') + 1)).value_or(0);
    if (end == std::string::npos || std::string_view("diu").find(pattern[end]) == std::string::npos ||
        width > 20)
        throw Error(
            fmt::format("the pattern of data files, {}, has no %d for their numbers", excerpt(pattern)));
    const bool withZeros = flags.starts_with('0') || flags.find('.') != std::string::npos;
    return pattern.substr(0, start) +
           fmt::format(fmt::runtime(withZeros ? "{:0{}}" : "{:{}}"), number,
                       std::max(1, static_cast<int>(width))) +
           pattern.substr(end + 1);
}

/// The value of an NRRD or MetaImage header's field for its data, or nothing.
std::string dataFileNamedIn(const fs::path& header) {
    constexpr std::size_t longestHeader = 1 << 20;
    for (const std::string& line : split(InputFile(header).text(longestHeader), '\n')) {
        const std::size_t mark = line.find_first_of(":=");
        const std::string name = lowerCase(trimmed(line.substr(0, mark)));
        if (mark != std::string::npos &&
            (name == "data file" || name == "datafile" || name == "elementdatafile"))
            return fs::path(trimmed(std::string_view(line).substr(mark + 1))).lexically_normal().string();
    }
    return {};
}

} // namespace

std::vector<fs::path> dataFiles(InputFile& header, const std::string& field) {
    std::vector<fs::path> paths;
    const auto add = [&](const std::string& name) {
        if (paths.size() == mostFiles)
            throw Error("the header names too many data files");
        paths.push_back(besideHeader(header.path(), name));
    };
    const std::vector<std::string> words = wordsOf(field);
    const auto numbers =
        std::ranges::find_if(words, [](const auto& word) { return parseNumber(word).has_value(); });
    if (!words.empty() && words[0] == "LIST") {
        while (const std::optional<std::string> line = header.line()) {
            if (!trimmed(*line).empty())
                add(std::string(trimmed(*line)));
        }
    } else if (field.find('%') != std::string::npos && numbers == words.begin() + 1 && words.size() >= 3) {
        const std::vector<std::int64_t> range = wholeNumbers("data file", field.substr(words[0].size()));
        const std::int64_t step = range.size() > 2 ? range[2] : 1;
        for (std::int64_t number = range[0];
             step != 0 && (step > 0 ? number <= range[1] : number >= range[1]); number += step)
            add(numberedName(words[0], number));
    } else if (!field.empty()) {
        add(field);
    }
    if (paths.empty())
        throw Error("the header names no data file");
    return paths;
}

std::string writeDetachedVoxels(OutputFile& header, const StoredFrames& frames) {
    std::string stem = header.path().stem().string();
    std::ranges::replace_if(
        stem, [](unsigned char letter) { return letter <= ' ' || letter == '%' || letter == '\\'; }, '_');
    // Only the data of the header that is being replaced may be overwritten.
    std::error_code ignored;
    const std::string old = fs::exists(header.path(), ignored) ? dataFileNamedIn(header.path()) : "";
    std::string name = stem + ".raw";
    for (int number = 2;
         fs::exists(fs::symlink_status(folderOf(header.path()) / name, ignored)) && name != old; ++number)
        name = fmt::format("{}-{}.raw", stem, number);
    frames.write(header.addCompanion(folderOf(header.path()) / name), std::endian::little, false);
    return name;
}

} // namespace lacuna
