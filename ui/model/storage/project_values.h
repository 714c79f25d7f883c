#pragma once

#include "ui/model/document/project.h"
#include "ui/model/storage/stored.h"

namespace lacuna::ui {

// The images, masks and view of a project file. Reading throws Error naming the part that is damaged.

/// The value up to `last` whose toString() is stored.
template <class Enum>
Enum named(Stored value, Enum last, const char* part) {
    for (int i = 0; i <= static_cast<int>(last); ++i) {
        if (toString(static_cast<Enum>(i)) == value.text())
            return static_cast<Enum>(i);
    }
    refuseDamaged(part);
}

/// The size and the sample type, as raw data and stored images have them.
ProjectJson toJson(const Extent& extent, SampleType type);
Extent extentFromJson(Stored object);
SampleType typeFromJson(Stored object);

/// Every stored bit, the value scale and the spacing.
ProjectJson toJson(const Image& image);
Image imageFromJson(Stored object);

std::string toJson(const Mask& mask);
Mask maskFromJson(Stored value, const Extent& extent);

/// A recipe is stored as the text of its own file, which has its own version.
Recipe recipeFromText(Stored value);

/// Version 1 has no view, and gets one plane through the centre, with the automatic window.
ProjectJson toJson(const View& view);
View viewFromJson(Stored object, const Image& image);

} // namespace lacuna::ui
