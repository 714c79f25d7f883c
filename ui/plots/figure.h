#pragma once

#include "ui/plots/chart.h"

#include <QImage>
#include <QSizeF>

#include <functional>

namespace lacuna::ui {

/// The size of an export. Text is about 8 points high at any size.
struct PageSize {
    QSizeF millimetres = {120, 80};
    /// Of a PNG.
    int dotsPerInch = 300;

    /// In the units that figures are laid out in, 96 to the inch.
    QSize layout() const;
    QSize pixels() const;
};

/// Something to export, which no longer changes.
struct Figure {
    /// The suggested file name, without its extension.
    QString name;
    /// Lays the figure out in a size and paints it on white, enlarged by a factor, with the title and the
    /// caption that the figure then has.
    std::function<void(QPaintDevice&, QSize, double, const Figure&)> draw;
    std::string csv;
    PageSize page;
    /// Absent if the figure has no place for one.
    std::optional<QString> title;
    QString caption;
    /// Its table as LaTeX. Empty if it has none.
    std::string latex;
};

Figure chartFigure(const QString& name, const Chart& chart, std::string csv);

/// The extensions that writeFigure() knows for it, without the dot.
QStringList figureFormats(const Figure& figure);

QImage renderFigure(const Figure& figure, QSize pixels);

/// Writes atomically, over any existing file, in the format that the extension names. Throws Error.
void writeFigure(const Figure& figure, const QString& path);

} // namespace lacuna::ui
