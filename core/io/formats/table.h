#pragma once

#include <lacuna/io/fit_to_format.h>
#include <lacuna/io/formats/formats.h>

#include <limits>

namespace lacuna {

struct Signature {
    std::string_view bytes;
    std::size_t offset = 0;
};

/// A row of the table of formats.
struct Codec {
    std::string name;
    std::vector<std::string> extensions;
    /// Any one of them marks the format.
    std::vector<Signature> signatures;
    LoadedImage (*read)(InputFile&, const ReadOptions&) = nullptr;
    void (*write)(OutputFile&, const Image&) = nullptr;
    Means means;
    bool holdsVolumes = false;
    int longestSide = std::numeric_limits<int>::max();
    /// Writes a file for each slice into a folder. Null if the format has no such form.
    Notes (*writeSeries)(const std::filesystem::path&, const Image&, Overwrite) = nullptr;
};

const std::vector<Codec>& codecs();

/// Leaves the file at its start. Throws Error if it has no known format.
const Codec& recognise(InputFile& file);

} // namespace lacuna
