#pragma once

#include <lacuna/imaging/image.h>

namespace lacuna::test {

struct Marking {
    int specks = 0;
    int hairs = 0;
    /// On the 0-1 scale of an 8-bit picture.
    double ink = 1;
    /// Marks are this many times as large as on a small print.
    double scale = 1;
    std::uint64_t seed = 1;
};

struct Marked {
    Image image;
    /// The pixels that are at least half covered.
    Mask bodies;
};

/// An 8-bit picture with soft, nearly opaque specks and curved hairs on it.
Marked withMarks(const Image& clean, const Marking& marking);

/// A rectangle of a bundled 8-bit sample.
Image samplePart(const char* name, Point corner, Extent extent);

/// Each pixel becomes `factor` by `factor`, by linear interpolation.
Image enlarged(const Image& image, int factor);

/// The share of the pixels that `part` marks which `whole` marks too.
double shareWithin(const Mask& part, const Mask& whole);

} // namespace lacuna::test
