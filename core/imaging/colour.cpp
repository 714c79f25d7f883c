#include <lacuna/imaging/colour.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace lacuna {

Image toGray(const Image& image) {
    if (image.channels() == 1)
        return image;
    Image gray(image.extent(), image.type(), 1, image.hasAlpha());
    gray.metadata() = image.metadata();
    gray.metadata().colourProfile.clear();
    if (image.hasAlpha())
        std::ranges::copy(image.bytes(image.channels()), gray.bytes(1).begin());
    if (isGrayAsColour(image)) {
        std::ranges::copy(image.bytes(0), gray.bytes(0).begin());
        return gray;
    }
    constexpr std::array weights = {0.299, 0.587, 0.114}; // ITU-R BT.601
    std::vector<double> row(image.width());
    std::vector<double> luma(row.size());
    for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
        std::ranges::fill(luma, 0);
        for (int channel = 0; channel < 3; ++channel) {
            image.read(channel, first, row);
            for (std::size_t x = 0; x < row.size(); ++x)
                luma[x] += weights[channel] * row[x];
        }
        gray.write(0, first, luma);
    }
    return gray;
}

bool isGrayAsColour(const Image& image) {
    const auto equalsRed = [&](int channel) {
        return std::memcmp(image.bytes(0).data(), image.bytes(channel).data(), image.bytes(0).size()) == 0;
    };
    return image.channels() == 3 && equalsRed(1) && equalsRed(2);
}

} // namespace lacuna
