#pragma once

#include <lacuna/imaging/noise_estimate.h>

#include <QWidget>

#include <optional>

namespace lacuna::ui {

class ChartView;

/// Plots a noise model: its spectrum along each axis, and its level against brightness.
class NoisePanel : public QWidget {
    Q_OBJECT

public:
    explicit NoisePanel(QWidget* parent = nullptr);

    /// The deviations are on the 0-1 scale. `image` is what has the noise, and may be null if there is none.
    void setNoise(const std::optional<NoiseLevel>& noise, const Image* image);

signals:
    /// One line for the status bar.
    void message(const QString& text);

private:
    std::optional<NoiseLevel> shown_;
    ChartView* spectrum_;
    ChartView* level_;
};

} // namespace lacuna::ui
