#pragma once

#include <lacuna/io/image_file.h>

namespace lacuna {

struct SidecarOptions {
    /// The tables of b-values and gradients are true only of all frames.
    bool allFrames = true;
    /// The JSON file is metadata.
    bool stripsMetadata = false;
    Overwrite overwrite = Overwrite::Refuse;
    /// Files that the caller writes itself.
    std::vector<std::filesystem::path> taken;
};

/// Copies the .bval, .bvec and .json files beside a NIfTI input to the same names beside a NIfTI output. The
/// notes say which went along, and why any did not.
Notes copySidecars(const std::filesystem::path& input, const std::filesystem::path& output,
                   const SidecarOptions& options);

} // namespace lacuna
