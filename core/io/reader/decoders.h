#pragma once

#include <lacuna/io/image_file.h>

#include <functional>

// A decoder checks the header against the limits before it allocates, and throws Error with the cause alone.

namespace lacuna {

struct Request {
    /// A file, or for DICOM also a folder that holds a series.
    std::filesystem::path path;
    int frame = 0;
    bool patientDetails = false;
};

LoadedImage decodeDicom(const Request& request);
/// Hands on one frame after another. The headers are read only once.
void decodeDicomFrames(const Request& request, const std::function<void(LoadedImage&)>& use);

LoadedImage decodeGif(const Request& request);
/// HEIC and AVIF.
LoadedImage decodeHeif(const Request& request);
LoadedImage decodeMatlab(const Request& request);
LoadedImage decodeMinc(const Request& request);
LoadedImage decodeWebp(const Request& request);

} // namespace lacuna
