#pragma once

#include <lacuna/io/mask_file.h>

class QString;
class QWidget;

namespace lacuna::ui {

/// The labels of a label map that the user ticks as missing; all are ticked at first. Nothing on a cancel.
std::optional<std::vector<LabelValue>> askForLabels(QWidget* parent, const QString& name,
                                                    const std::vector<Label>& labels);

} // namespace lacuna::ui
