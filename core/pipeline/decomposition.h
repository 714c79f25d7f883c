#pragma once

#include <lacuna/pipeline/restoration.h>

#include <filesystem>

// The low-rank estimate of a whole-matrix solver, as images that can be written.

namespace lacuna {

/// U, the singular values as one column, and V, each after the ending that its file's name gets: "u", "s" or
/// "v". Throws Error if the run has no factors.
std::vector<std::pair<std::string, Image>> factorImages(const Restoration& result);

/// The file of that factor: "f.npy" and "u" give "f-u.npy". An empty path stays empty.
std::filesystem::path factorPath(const std::filesystem::path& path, const std::string& factor);

/// The data less the low-rank estimate, as float64, and zero where the data are missing. For SPG it is the
/// sparse part of robust PCA. Throws as factorImages() does.
Image sparsePart(const Scene& scene, const Restoration& result);

} // namespace lacuna
