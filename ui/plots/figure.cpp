#include "ui/plots/figure.h"

#include "ui/plots/draw_chart.h"
#include "ui/support/text.h"

#include <lacuna/io/atomic_file.h>
#include <lacuna/support/error.h>

#include <QBuffer>
#include <QFileInfo>
#include <QPdfWriter>
#include <QSvgGenerator>

namespace lacuna::ui {
namespace {

constexpr double millimetresPerInch = 25.4;
constexpr int layoutDotsPerInch = 96;

void encodePng(const Figure& figure, QIODevice& out) {
    QImage image = renderFigure(figure, figure.page.pixels());
    const int dotsPerMetre = qRound(figure.page.dotsPerInch * 1000 / millimetresPerInch);
    image.setDotsPerMeterX(dotsPerMetre);
    image.setDotsPerMeterY(dotsPerMetre);
    if (!image.save(&out, "PNG"))
        throw Error("there is not enough memory for a PNG of this size");
}

void encodeSvg(const Figure& figure, QIODevice& out) {
    const QSize size = figure.page.layout();
    QSvgGenerator svg;
    svg.setOutputDevice(&out);
    svg.setResolution(layoutDotsPerInch);
    svg.setSize(size);
    svg.setViewBox(QRect({}, size));
    svg.setTitle(figure.name.toHtmlEscaped());
    svg.setDescription("Made with Lacuna");
    figure.draw(svg, size, 1, figure);
}

void encodePdf(const Figure& figure, QIODevice& out) {
    QPdfWriter pdf(&out);
    pdf.setCreator("Lacuna");
    pdf.setTitle(figure.name);
    pdf.setResolution(layoutDotsPerInch);
    pdf.setPageSize(QPageSize(figure.page.millimetres, QPageSize::Millimeter, {}, QPageSize::ExactMatch));
    pdf.setPageMargins({});
    figure.draw(pdf, figure.page.layout(), 1, figure);
}

} // namespace

QSize PageSize::layout() const {
    return (millimetres * layoutDotsPerInch / millimetresPerInch).toSize();
}

QSize PageSize::pixels() const {
    return (millimetres * dotsPerInch / millimetresPerInch).toSize();
}

Figure chartFigure(const QString& name, const Chart& chart, std::string csv) {
    const auto draw = [chart](QPaintDevice& device, QSize size, double zoom, const Figure& figure) {
        Chart titled = chart;
        titled.title = figure.title.value_or("");
        titled.caption = figure.caption;
        titled.key.removeIf([](const LegendEntry& entry) { return entry.hidden; });
        drawChart(device, size, zoom, titled, Theme());
    };
    return {name, draw, std::move(csv), {}, chart.title, chart.caption};
}

QStringList figureFormats(const Figure& figure) {
    return QStringList{"png", "svg", "pdf", "csv"} +
           (figure.latex.empty() ? QStringList() : QStringList("tex"));
}

QImage renderFigure(const Figure& figure, QSize pixels) {
    // With an alpha channel, text is smoothed in gray and not for one screen's coloured subpixels.
    QImage image(pixels, QImage::Format_ARGB32_Premultiplied);
    if (image.isNull())
        return image;
    image.fill(Qt::white);
    const QSize size = figure.page.layout();
    figure.draw(image, size, static_cast<double>(pixels.width()) / size.width(), figure);
    return std::move(image).convertToFormat(QImage::Format_RGB32);
}

void writeFigure(const Figure& figure, const QString& path) {
    const QString format = QFileInfo(path).suffix().toLower();
    QBuffer out;
    out.open(QIODevice::WriteOnly);
    if (format == "png")
        encodePng(figure, out);
    else if (format == "svg")
        encodeSvg(figure, out);
    else if (format == "pdf")
        encodePdf(figure, out);
    else if (format == "csv")
        out.write(QByteArray::fromStdString(figure.csv));
    else if (format == "tex" && !figure.latex.empty())
        out.write(QByteArray::fromStdString(figure.latex));
    else
        throw Error(path.toStdString() + ": the name must end in .png, .svg, .pdf or .csv");
    writeFile(toPath(path), std::string_view(out.data().constData(), out.size()), Overwrite::Allow);
}

} // namespace lacuna::ui
