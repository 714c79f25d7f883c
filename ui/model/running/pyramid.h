#pragma once

#include <lacuna/pipeline/scene.h>

#include <vector>

namespace lacuna::ui {

/// A 2-D image and, if it is large, copies of it at half the size, a quarter and so on, so that drawing it
/// costs the pixels of the screen rather than its own. Copies share the pixels. A volume is held as it is.
class Pyramid {
public:
    Pyramid() = default;
    /// Takes a pass over a large image, so build it off the GUI thread. `image` may be null.
    explicit Pyramid(ImagePtr image) : Pyramid(std::move(image), Pyramid()) {}
    /// The same, but quicker if the image differs from that of `like` in a few rows.
    Pyramid(ImagePtr image, const Pyramid& like);

    explicit operator bool() const { return !levels_.empty(); }
    ImagePtr image() const { return levels_.empty() ? nullptr : levels_.front(); }
    int lastLevel() const { return static_cast<int>(levels_.size()) - 1; }
    const Image& level(int index) const { return *levels_[index]; }
    std::size_t bytes() const;

    bool operator==(const Pyramid& other) const { return image() == other.image(); }

private:
    std::vector<ImagePtr> levels_;
};

} // namespace lacuna::ui
