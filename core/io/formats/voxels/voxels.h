#pragma once

#include <lacuna/io/formats/formats.h>
#include <lacuna/io/formats/voxels/place.h>
#include <lacuna/io/formats/voxels/stream.h>

#include <deque>

// What NRRD, MetaImage and MGH share: a header, and an array of samples after it or in other files.

namespace lacuna {

enum class Role { Space, Colour, Frames };

struct VoxelAxis {
    std::int64_t length = 1;
    Role role = Role::Space;
};

/// What a header says.
struct VoxelFile {
    /// Fastest first.
    std::vector<VoxelAxis> axes;
    VoxelStore store;
    Metadata metadata;
    Notes notes;
};

/// One frame, or without a number all of them. `header` is at the end of its header, and is left at the end
/// of raw samples that follow it.
std::vector<LoadedImage> readVoxels(InputFile& header, const VoxelFile& voxels, std::optional<int> frame);

/// The seconds from frame to frame, or 0.
double secondsPerFrame(const Metadata& metadata);

/// Frames of one layout, as unturned() gives them.
class StoredFrames {
public:
    explicit StoredFrames(const std::vector<const Image*>& shown);

    const Image& first() const { return *frames_[0]; }
    int count() const { return static_cast<int>(frames_.size()); }
    /// Writes `head`, the samples with their channels side by side, and `tail`, as one gzip stream if
    /// `compress`.
    void write(OutputFile& file, std::endian order, bool compress, std::string_view head = {},
               std::string_view tail = {}) const;

private:
    std::deque<Image> copies_;
    std::vector<const Image*> frames_;
};

/// Writes the samples raw and little-endian into a file beside the header, and returns that file's name.
std::string writeDetachedVoxels(OutputFile& header, const StoredFrames& frames);

/// The files that a header names as one name, as "PATTERN FIRST LAST STEP", or as "LIST" and its further
/// lines. Throws Error for any that is not in the header's folder or below it.
std::vector<std::filesystem::path> dataFiles(InputFile& header, const std::string& field);

} // namespace lacuna
