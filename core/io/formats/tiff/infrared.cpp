#include <lacuna/io/formats/tiff/infrared.h>

#include <lacuna/io/samples.h>

#include <algorithm>
#include <cmath>

namespace lacuna {
namespace {

/// Transparency is drawn: it is clear or opaque in most places, and smooth in between. Infrared is measured,
/// and has grain nearly everywhere.
bool isMeasured(const Image& image, int channel) {
    constexpr int sampledRows = 64;
    const double step = isFloating(image.type()) ? 1e-5 : 1;
    std::vector<double> row(image.width());
    std::size_t grainy = 0;
    std::size_t all = 0;
    for (int y = 0; y < image.height(); y += image.height() / sampledRows + 1) {
        image.read(channel, image.index(0, y), row);
        for (std::size_t x = 2; x < row.size(); ++x, ++all) {
            const double before = row[x - 1] - row[x - 2];
            const double after = row[x] - row[x - 1];
            grainy += before * after < 0 && std::abs(after - before) > step ? 1 : 0;
        }
    }
    return 8 * grainy > all;
}

Image channelsOf(const Image& image, int first, int count) {
    Image part(image.extent(), image.type(), count);
    for (int channel = 0; channel < count; ++channel)
        std::ranges::copy(image.bytes(first + channel), part.bytes(channel).begin());
    return part;
}

} // namespace

void readInfrared(TiffHandle& tiff, const FilePlan& plan, LoadedImage& loaded) {
    Image& image = loaded.image;
    Image infrared;
    if (plan.infrared) {
        const PageLayout layout = openPage(tiff, *plan.infrared);
        infrared = imageForPages(layout.extent, layout);
        readPage(tiff, layout, infrared, 0);
    } else if (plan.layout.alphaIsGuess && !image.extent().isVolume() &&
               isMeasured(image, image.channels())) {
        infrared = channelsOf(image, image.channels(), 1);
        Image colours = channelsOf(image, 0, image.channels());
        colours.metadata() = image.metadata();
        image = std::move(colours);
    } else {
        return;
    }
    image.metadata().infrared = std::make_shared<const Image>(std::move(infrared));
    loaded.notes.push_back(std::string(plan.infrared ? "the gray page" : "the fourth sample") +
                           " is taken for a film scanner's infrared, which helps to find damage");
}

} // namespace lacuna
