#include "ui/plots/noise_panel.h"

#include "ui/plots/chart_view.h"
#include "ui/plots/export_dialog.h"
#include "ui/plots/trace_charts.h"

#include <QAction>
#include <QBoxLayout>

#include <cmath>

namespace lacuna::ui {
namespace {

constexpr int steps = 64;

Chart emptyChart(const QString& title, const QString& x) {
    return {.title = title,
            .x = {x},
            .y = {.label = QObject::tr("Deviation"), .covers = {0}},
            .whyEmpty = QObject::tr("Restore with Denoise on Auto to see the noise.")};
}

void addSpectra(Chart& chart, const NoiseLevel& noise, const Image& image) {
    const auto add = [&](const QString& name, const NoiseGrain& grain, int axis) {
        Series series{name, pinnedStroke(chart.series.size())};
        for (int step = 0; step <= steps; ++step) {
            const double frequency = 0.5 * step / steps;
            series.points.emplaceBack(frequency,
                                      noise.sigma * grain.gain * std::sqrt(grain.powerAt(axis, frequency)));
        }
        chart.key.append({name, series.stroke});
        chart.series.append(series);
    };
    add(QObject::tr("Along x"), noise.grain, 0);
    add(QObject::tr("Along y"), noise.grain, 1);
    if (!noise.grain.correlation[2].empty())
        add(QObject::tr("Along z"), noise.grain, 2);
    if (image.channels() == 3 && (noise.chroma != noise.grain))
        add(QObject::tr("Colour, along x"), noise.chroma, 0);
}

void addLevel(Chart& chart, const NoiseLevel& noise) {
    const auto& knots = noise.byBrightness;
    const double low = knots.empty() ? 0 : knots.front()[0];
    const double high = knots.empty() ? 1 : knots.back()[0];
    Series series{QObject::tr("Deviation"), pinnedStroke(0)};
    for (int step = 0; step <= steps; ++step) {
        const double value = std::lerp(low, high, 1.0 * step / steps);
        series.points.emplaceBack(value, noise.sigma * noise.gainAt(value));
    }
    chart.series.append(series);
}

} // namespace

NoisePanel::NoisePanel(QWidget* parent)
    : QWidget(parent), shown_(std::in_place), spectrum_(new ChartView), level_(new ChartView) {
    setAccessibleName(tr("Noise plots"));
    auto* layout = new QHBoxLayout(this);
    layout->setContentsMargins(4, 4, 4, 4);
    for (const auto& [view, name] :
         {std::pair(spectrum_, "noise-spectrum"), std::pair(level_, "noise-level")}) {
        view->setObjectName(name);
        layout->addWidget(view);
        connect(view->exportAction(), &QAction::triggered, this, [this, view = view] {
            askToExport(this, chartFigure(view->objectName(), view->chart(), chartCsv(view->chart())),
                        [this](const QString& line) { emit message(line); });
        });
    }
    setNoise(std::nullopt, nullptr);
}

void NoisePanel::setNoise(const std::optional<NoiseLevel>& noise, const Image* image) {
    if (std::exchange(shown_, noise) == noise)
        return;
    Chart spectrum = emptyChart(tr("Spectrum of the noise"), tr("Cycles for each pixel"));
    Chart level = emptyChart(tr("Noise against brightness"), tr("Brightness, as a share of the range"));
    if (noise && image != nullptr) {
        addSpectra(spectrum, *noise, *image);
        addLevel(level, *noise);
    }
    spectrum_->setChart(spectrum);
    level_->setChart(level);
}

} // namespace lacuna::ui
