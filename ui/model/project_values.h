#pragma once

#include "ui/model/work.h"

#include <QJsonObject>

namespace lacuna::ui {

// The parts of a project file as JSON. Reading throws Error naming the part that is damaged.

[[noreturn]] void refuseDamaged(const char* part);

/// The size and the sample type, as raw data and stored images have them.
QJsonObject toJson(const Extent& extent, SampleType type);
Extent extentFromJson(const QJsonObject& object);
SampleType typeFromJson(const QJsonObject& object);

/// Every stored bit, the value scale and the spacing.
QJsonObject toJson(const Image& image);
Image imageFromJson(const QJsonObject& object);

QString toJson(const Mask& mask);
Mask maskFromJson(const QJsonValue& value, const Extent& extent);

/// A recipe is stored as the text of its own file, since Qt's numbers cannot hold every seed.
Recipe recipeFromText(const QJsonValue& value);

/// Version 1 has no view, and gets one plane through the centre, with the automatic window.
QJsonObject toJson(const View& view);
View viewFromJson(const QJsonObject& object, const Image& image);

/// All but the scene, which follows from the recipe.
QJsonObject toJson(const PinnedRun& run);
PinnedRun runFromJson(const QJsonObject& object);

} // namespace lacuna::ui
