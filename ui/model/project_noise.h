#pragma once

#include <lacuna/imaging/noise_estimate.h>

#include <QJsonObject>

namespace lacuna::ui {

/// A run's noise model in a project file. Reading throws Error if it is damaged.
QJsonObject toJson(const NoiseLevel& noise);
NoiseLevel noiseFromJson(const QJsonObject& object);

} // namespace lacuna::ui
