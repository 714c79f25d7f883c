#include <lacuna/pipeline/reference.h>

#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/support/setting.h>

#include <fmt/format.h>

#include <cmath>

namespace lacuna {
namespace {

/// Data of 14 bits in 16 fill this much, which flatters PSNR by 12 dB.
constexpr double littleShare = 0.25;

/// Files of different depth may hold the same values (a float copy of an 8-bit image) or the same picture on
/// different scales (its 16-bit copy). The known pixels tell which.
ImagePtr inDepthOf(const Scene& scene, ImagePtr reference) {
    const Image& image = *scene.damaged;
    if (reference->type() == image.type())
        return reference;
    const Range from = valueRange(*reference);
    const Range to = valueRange(image, scene.missing.get());
    const double factor = to.span() / from.span();
    if (from.low != 0 || to.low != 0 || (factor > 0.25 && factor < 4))
        return reference;
    double errorAsIs = 0;
    double errorScaled = 0;
    const Plane found = image.plane();
    const Plane truth = reference->plane();
    for (std::size_t i = 0; i < found.size(); ++i) {
        if ((*scene.missing)[i] == 0 && std::isfinite(truth[i])) {
            errorAsIs += std::abs(found[i] - truth[i]);
            errorScaled += std::abs(found[i] - factor * truth[i]);
        }
    }
    if (errorAsIs <= errorScaled)
        return reference;
    Image scaled = *reference;
    scaled.metadata().slope *= factor;
    scaled.metadata().intercept *= factor;
    scaled.metadata().range = to;
    return std::make_shared<const Image>(std::move(scaled));
}

struct Line {
    double slope = 0;
    double intercept = 0;
};

/// The least-squares line that takes the reference to the known pixels.
Line lineToKnown(const Scene& scene, const Image& reference) {
    const Plane found = scene.damaged->plane();
    const Plane truth = reference.plane();
    double count = 0;
    double meanTruth = 0;
    double meanFound = 0;
    double squares = 0;
    double products = 0;
    for (std::size_t i = 0; i < found.size(); ++i) {
        if ((*scene.missing)[i] != 0 || !std::isfinite(truth[i]))
            continue;
        const double step = truth[i] - meanTruth;
        meanTruth += step / ++count;
        meanFound += (found[i] - meanFound) / count;
        squares += step * (truth[i] - meanTruth);
        products += step * (found[i] - meanFound);
    }
    const double slope = squares > 0 ? products / squares : 0;
    return {slope, meanFound - slope * meanTruth};
}

} // namespace

ImagePtr onScaleOf(Scene& scene, ImagePtr reference) {
    const Image& image = *scene.damaged;
    // Where the lowest value is white in only one of them, the other holds the same values, as an array does,
    // or is a picture that looks the same. No file says how that picture was stretched.
    const bool differ = reference->metadata().lowIsWhite != image.metadata().lowIsWhite;
    const Line line = differ ? lineToKnown(scene, *reference) : Line();
    if (!(line.slope < 0))
        return inDepthOf(scene, std::move(reference));
    Image inverted = *reference;
    Metadata& metadata = inverted.metadata();
    const auto onLine = [&](double value) { return line.slope * value + line.intercept; };
    metadata.slope *= line.slope;
    metadata.intercept = onLine(metadata.intercept);
    metadata.range = valueRange(image, scene.missing.get());
    metadata.lowIsWhite = image.metadata().lowIsWhite;
    scene.notes.push_back(
        fmt::format("the lowest value is white in only one of the image and the reference, so "
                    "the reference is scored as {:.6g} - {:.6g} times its values",
                    line.intercept, -line.slope));
    return std::make_shared<const Image>(std::move(inverted));
}

ImagePtr scoredPartOf(const Scene& scene, ImagePtr reference) {
    Mask unscored = paddingPixels(*reference);
    if (reference->metadata().noData)
        unscored = united(std::move(unscored), valuelessPixels(*reference));
    if (scene.outside)
        unscored = united(std::move(unscored), *scene.outside);
    if (unscored.empty())
        return reference;
    Metadata metadata = reference->metadata();
    const bool fitsFloat32 = !metadata.isScaled() &&
                             (sampleSize(reference->type()) <= 2 || reference->type() == SampleType::Float32);
    Image part(unscored.extent(), fitsFloat32 ? SampleType::Float32 : SampleType::Float64,
               reference->channels());
    metadata.range = valueRange(*reference, &unscored);
    metadata.slope = 1;
    metadata.intercept = 0;
    part.metadata() = std::move(metadata);
    std::vector<double> row(part.width());
    for (int channel = 0; channel < part.channels(); ++channel) {
        for (std::size_t first = 0; first < unscored.size(); first += row.size()) {
            reference->read(channel, first, row);
            for (std::size_t x = 0; x < row.size(); ++x)
                row[x] = unscored[first + x] != 0 ? NAN : row[x];
            part.write(channel, first, row);
        }
    }
    return std::make_shared<const Image>(std::move(part));
}

void noteIdleRange(const Image& clean, Scene& scene) {
    const Range scale = valueRange(clean);
    const Range data = measuredRange(clean);
    if (data.span() > 0 && data.span() <= littleShare * scale.span())
        scene.notes.push_back(
            fmt::format("the scores take {:.6g} to {:.6g} as the range of values, but the clean "
                        "image has only {:.6g} to {:.6g} ({} sets another)",
                        scale.low, scale.high, data.low, data.high, nameOf(Setting::Range)));
}

} // namespace lacuna
