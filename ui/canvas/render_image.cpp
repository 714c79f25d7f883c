#include "ui/canvas/render_image.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <new>
#include <vector>

namespace lacuna::ui {
namespace {

QImage allocate(const Image& like, QImage::Format format) {
    QImage picture(like.width(), like.height(), format);
    if (picture.isNull() && !like.empty())
        throw std::bad_alloc();
    return picture;
}

/// NaN fails both comparisons and comes out as 0.
uchar toLevel(double share) {
    if (share >= 1)
        return 255;
    const double biased = share * 255 + 0.5;
    return share > 0 ? static_cast<uchar>(biased) : 0;
}

} // namespace

QImage renderImage(const Image& image, const Range& window, const Mask* blank) {
    const int channels = image.channels();
    QImage picture = allocate(image, channels == 1 ? QImage::Format_Grayscale8 : QImage::Format_RGB888);
    const double gain = 1 / window.span();
    std::vector<double> values(image.width());
    for (int y = 0; y < image.height(); ++y) {
        uchar* line = picture.scanLine(y);
        const std::uint8_t* hidden = blank ? blank->row(y).data() : nullptr;
        for (int channel = 0; channel < channels; ++channel) {
            image.read(channel, image.index(0, y), values);
            for (int x = 0; x < image.width(); ++x) {
                const uchar level = toLevel((values[x] - window.low) * gain);
                line[x * channels + channel] = hidden && hidden[x] ? 0 : level;
            }
        }
    }
    return picture;
}

QImage renderError(const Image& image, const Image& reference, double fullScale) {
    QImage picture = allocate(image, QImage::Format_Indexed8);
    picture.setColorTable(errorColours());
    picture.fill(0);
    std::vector<double> values(image.width());
    std::vector<double> truth(image.width());
    for (int y = 0; y < image.height(); ++y) {
        uchar* line = picture.scanLine(y);
        for (int channel = 0; channel < image.channels(); ++channel) {
            image.read(channel, image.index(0, y), values);
            reference.read(std::min(channel, reference.channels() - 1), image.index(0, y), truth);
            for (int x = 0; x < image.width(); ++x)
                line[x] = std::max(line[x], toLevel(std::abs(values[x] - truth[x]) / fullScale));
        }
    }
    return picture;
}

const QList<QRgb>& errorColours() {
    static const QList<QRgb> colours = [] {
        constexpr std::array<std::array<int, 3>, 5> stops = {
            {{0, 0, 8}, {84, 18, 110}, {186, 56, 84}, {248, 142, 16}, {252, 252, 180}}};
        QList<QRgb> table;
        for (int level = 0; level < 256; ++level) {
            const int stop = level / 64;
            const auto mix = [&](int part) {
                return stops[stop][part] + (stops[stop + 1][part] - stops[stop][part]) * (level % 64) / 63;
            };
            table.append(qRgb(mix(0), mix(1), mix(2)));
        }
        return table;
    }();
    return colours;
}

Image fromQImage(const QImage& picture) {
    const bool deep = picture.depth() > 32 || picture.format() == QImage::Format_Grayscale16;
    const QImage wide = picture.convertToFormat(QImage::Format_RGBA64);
    const auto row = [&](int y) {
        return std::span(reinterpret_cast<const QRgba64*>(wide.constScanLine(y)), wide.width());
    };
    bool colour = false;
    bool alpha = false;
    for (int y = 0; y < wide.height(); ++y) {
        for (const QRgba64 pixel : row(y)) {
            colour |= pixel.red() != pixel.green() || pixel.red() != pixel.blue();
            alpha |= !pixel.isOpaque();
        }
    }
    Image image({wide.width(), wide.height()}, deep ? SampleType::UInt16 : SampleType::UInt8, colour ? 3 : 1,
                alpha);
    std::vector<double> values(image.width());
    for (int channel = 0; channel < image.channels() + (alpha ? 1 : 0); ++channel) {
        const int part = channel == image.channels() ? 3 : channel;
        for (int y = 0; y < image.height(); ++y) {
            std::ranges::transform(row(y), values.begin(), [&](QRgba64 pixel) {
                const std::array parts = {pixel.red(), pixel.green(), pixel.blue(), pixel.alpha()};
                return parts[part] / (deep ? 1.0 : 257.0);
            });
            image.write(channel, image.index(0, y), values);
        }
    }
    return image;
}

} // namespace lacuna::ui
