#pragma once

#include <lacuna/pipeline/run.h>

// For the benchmarks.

namespace lacuna::test {

/// Prints the seconds and the process's peak memory for one run, and returns the seconds.
double measure(std::string_view name, const Scene& scene, const Recipe& recipe = {});

/// The image mirrored over and over to any size. It is gray.
ImagePtr mirrored(const Image& image, const Extent& extent);

Scene halfMissing(const ImagePtr& image);

} // namespace lacuna::test
