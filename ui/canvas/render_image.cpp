#include "ui/canvas/render_image.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <new>
#include <utility>
#include <vector>

namespace lacuna::ui {
namespace {

QImage allocate(const QSize& size, QImage::Format format) {
    QImage picture(size, format);
    if (picture.isNull() && !size.isEmpty())
        throw std::bad_alloc();
    return picture;
}

/// NaN loses the comparison, and comes out as 0.
uchar toLevel(double share) {
    // With no branch, since a noisy or half-missing picture would mispredict it.
    return static_cast<uchar>(std::min(std::max(0.5, share * 255 + 0.5), 255.0));
}

} // namespace

QImage renderImage(const Image& image, const Range& window, const Mask* blank) {
    return renderArea(image, {0, 0, image.width(), image.height()}, window, blank);
}

QImage renderArea(const Image& image, const QRect& area, const Range& window, const Mask* blank) {
    const int channels = image.channels();
    QImage picture = allocate(area.size(), channels == 1 ? QImage::Format_Grayscale8 : QImage::Format_RGB888);
    const bool inverted = image.metadata().lowIsWhite;
    const double black = inverted ? window.high : window.low;
    const double gain = (inverted ? -1 : 1) / window.span();
    std::vector<double> values(area.width());
    for (int y = area.top(); y <= area.bottom(); ++y) {
        uchar* line = picture.scanLine(y - area.top());
        const std::uint8_t* hidden = blank ? &(*blank)(area.left(), y) : nullptr;
        for (int channel = 0; channel < channels; ++channel) {
            image.read(channel, image.index(area.left(), y), values);
            for (std::size_t x = 0; x < values.size(); ++x)
                line[x * channels + channel] = hidden && hidden[x] ? 0 : toLevel((values[x] - black) * gain);
        }
    }
    return picture;
}

QImage renderError(const Image& image, const Image& reference, const QRect& area, double fullScale) {
    QImage picture = allocate(area.size(), QImage::Format_Indexed8);
    picture.setColorTable(errorColours());
    picture.fill(0);
    std::vector<double> values(area.width());
    std::vector<double> truth(area.width());
    for (int y = area.top(); y <= area.bottom(); ++y) {
        uchar* line = picture.scanLine(y - area.top());
        for (int channel = 0; channel < image.channels(); ++channel) {
            image.read(channel, image.index(area.left(), y), values);
            reference.read(std::min(channel, reference.channels() - 1), image.index(area.left(), y), truth);
            for (std::size_t x = 0; x < values.size(); ++x)
                line[x] = std::max(line[x], toLevel(std::abs(values[x] - truth[x]) / fullScale));
        }
    }
    return picture;
}

QImage renderDifference(const Image& image, const Image& input, const QRect& area, double fullScale) {
    Image difference({area.width(), area.height()}, SampleType::Float32, image.channels());
    std::vector<double> values(area.width());
    std::vector<double> given(area.width());
    for (int channel = 0; channel < image.channels(); ++channel) {
        for (int y = area.top(); y <= area.bottom(); ++y) {
            image.read(channel, image.index(area.left(), y), values);
            input.read(std::min(channel, input.channels() - 1), image.index(area.left(), y), given);
            std::ranges::transform(given, values, values.begin(), std::minus());
            difference.write(channel, difference.index(0, y - area.top()), values);
        }
    }
    return renderImage(difference, {-fullScale, fullScale});
}

double differenceScale(const Image& image, const Image& input) {
    // The median ignores what was filled into holes. This many times that is over three deviations of noise.
    constexpr double mediansToWhite = 5;
    constexpr int sampledRows = 32;
    std::vector<double> values(image.width());
    std::vector<double> given(image.width());
    std::vector<double> sizes;
    for (int y = 0; y < image.height(); y += image.height() / sampledRows + 1) {
        image.read(0, image.index(0, y), values);
        input.read(0, image.index(0, y), given);
        for (std::size_t x = 0; x < values.size(); ++x) {
            if (const double size = std::abs(given[x] - values[x]); size > 0 && std::isfinite(size))
                sizes.push_back(size);
        }
    }
    if (sizes.empty())
        return 0;
    const auto middle = sizes.begin() + std::ssize(sizes) / 2;
    std::ranges::nth_element(sizes, middle);
    return QString::number(mediansToWhite * *middle, 'g', 2).toDouble();
}

QImage renderMask(const Mask& mask, const QRect& area, int level, const QColor& colour, const Mask* except) {
    const int side = 1 << level;
    // One pixel in a block of many must still show, or a thin stroke would vanish from a large image.
    std::array<QRgb, 17> shades = {};
    for (int share = 1; share <= 16; ++share)
        shades[share] = qPremultiply(
            qRgba(colour.red(), colour.green(), colour.blue(), colour.alpha() * (share + 8) / 24));
    QImage picture = allocate(area.size(), QImage::Format_ARGB32_Premultiplied);
    picture.fill(0);
    const int left = area.left() * side;
    const int width = std::min(area.width() * side, mask.width() - left);
    std::vector<int> counts(area.width());
    for (int y = area.top(); y <= area.bottom(); ++y) {
        bool any = false;
        for (int row = y * side; row < std::min((y + 1) * side, mask.height()); ++row) {
            const std::uint8_t* begin = &mask(left, row);
            const std::uint8_t* end = begin + width;
            const std::uint8_t* leftOut = except != nullptr ? &(*except)(left, row) : nullptr;
            if (leftOut != nullptr && std::memcmp(begin, leftOut, width) == 0)
                continue;
            for (const std::uint8_t* at = begin;
                 (at = static_cast<const std::uint8_t*>(std::memchr(at, 1, end - at))) != nullptr;) {
                any = true;
                for (const std::uint8_t* stop = at + std::min<std::ptrdiff_t>(end - at, 64); at < stop; ++at)
                    counts[(at - begin) >> level] += leftOut != nullptr && leftOut[at - begin] != 0 ? 0 : *at;
            }
        }
        auto* line = reinterpret_cast<QRgb*>(picture.scanLine(y - area.top()));
        for (std::size_t x = 0; any && x < counts.size(); ++x)
            line[x] = shades[(16LL * std::exchange(counts[x], 0) + 1LL * side * side - 1) >> (2 * level)];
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
    for (int channel = 0; channel < image.storedChannels(); ++channel) {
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
