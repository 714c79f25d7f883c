#include <lacuna/io/fit_to_format.h>

#include <lacuna/imaging/value_range.h>
#include <lacuna/support/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace lacuna {
namespace {

struct Survey {
    Range range;
    bool allFinite = true;
    bool allWhole = true;
    bool allFloat32 = true;
};

Survey survey(const Image& image) {
    Survey found{dataRange(image)};
    std::vector<double> row(image.width());
    for (int channel = 0; channel < image.channels(); ++channel) {
        for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
            image.read(channel, first, row);
            for (const double value : row) {
                const bool finite = std::isfinite(value);
                found.allFinite &= finite;
                found.allWhole &= !finite || value == std::floor(value);
                found.allFloat32 &= !finite || value == static_cast<float>(value);
            }
        }
    }
    return found;
}

/// The value of white, and of opaque alpha.
double fullScale(SampleType type) {
    return isFloating(type) ? 1 : std::ldexp(1.0, 8 * static_cast<int>(sampleSize(type))) - 1;
}

struct Conversion {
    SampleType type = SampleType::UInt8;
    /// The real values that become 0 and fullScale(type). Without it values stay as they are.
    std::optional<Range> stretch;
    double slope = 1;
    double intercept = 0;
};

Image convert(const Image& image, const Conversion& conversion, bool keepAlpha) {
    Image result(image.extent(), conversion.type, image.channels(), keepAlpha);
    Metadata& metadata = result.metadata() = image.metadata();
    metadata.slope = conversion.slope;
    metadata.intercept = conversion.intercept;
    metadata.range.reset();
    std::vector<double> row(image.width());
    for (int channel = 0; channel < result.storedChannels(); ++channel) {
        const std::optional<Range> stretch =
            channel < image.channels() ? conversion.stretch : Range{0, fullScale(image.type())};
        // Halving first keeps the span of the widest doubles finite.
        const double factor =
            stretch ? fullScale(conversion.type) / (stretch->high / 2 - stretch->low / 2) : 1;
        for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
            image.read(channel, first, row);
            for (double& value : row)
                value = stretch ? (value / 2 - stretch->low / 2) * factor : value;
            result.write(channel, first, row);
        }
    }
    return result;
}

Image withoutAlpha(const Image& image) {
    Image result(image.extent(), image.type(), image.channels());
    result.metadata() = image.metadata();
    for (int channel = 0; channel < image.channels(); ++channel)
        std::ranges::copy(image.bytes(channel), result.bytes(channel).begin());
    return result;
}

Conversion toUnsigned(const Image& image, const std::string& format, SampleType widest, Notes& notes) {
    const Survey found = survey(image);
    const Range data = found.range;
    const double top = fullScale(widest);
    const int bits = widest == SampleType::UInt8 ? 8 : 16;
    if (!found.allFinite)
        notes.push_back(
            fmt::format("{} cannot hold NaN or infinite values; they became black or white", format));
    const Range scale = valueRange(image);
    const bool isUnitScale = isFloating(image.type()) && scale == Range{0, 1};
    if (!image.metadata().lowIsWhite && !isUnitScale && found.allWhole && data.low >= 0 && data.high <= top) {
        notes.push_back(fmt::format("{} stores the {} values as {}-bit unsigned integers; none changed",
                                    format, toString(image.type()), bits));
        return {widest};
    }
    // Padding and no-data lie far out, and would leave few levels to the rest.
    const Range measured = measuredRange(image);
    Range stretch{std::min(scale.low, measured.low), std::max(scale.high, measured.high)};
    // Data of 12 or 14 bits would lose most of its levels on the scale of 16.
    if (stretch == Range{0, 65535} && measured.high > 0 && measured.high <= stretch.high / 4)
        stretch.high = measured.high;
    if (image.metadata().lowIsWhite)
        std::swap(stretch.low, stretch.high);
    notes.push_back(
        fmt::format("{} loses depth or range here: the {} values {:.6g} to {:.6g} were scaled to the "
                    "{}-bit range 0 to {}; .nii and .npy keep them",
                    format, toString(image.type()), stretch.low, stretch.high, bits, top));
    return {widest, stretch};
}

bool holdsWholeNumbers(const Survey& found, double low, double high) {
    return found.allFinite && found.allWhole && found.range.low >= low && found.range.high <= high;
}

Conversion toLeastType(const Image& image, const std::string& format, bool hasFloat64, Notes& notes) {
    const Survey found = survey(image);
    const bool isMeasured = isFloating(image.type());
    if (!isMeasured && holdsWholeNumbers(found, INT16_MIN, INT16_MAX))
        return {SampleType::Int16};
    if (!(isMeasured && found.allFloat32) && holdsWholeNumbers(found, INT32_MIN, INT32_MAX))
        return {SampleType::Int32};
    if (!found.allFloat32 && hasFloat64)
        return {SampleType::Float64};
    if (std::max(-found.range.low, found.range.high) > std::numeric_limits<float>::max())
        throw Error(fmt::format("the values are too large for {}; .nii and .nrrd keep them", format));
    if (!found.allFloat32)
        notes.push_back(fmt::format("{} has no float64, so the values were rounded to float32", format));
    return {SampleType::Float32};
}

Conversion toRescaledWords(const Image& image, const std::string& format, Notes& notes) {
    const Survey found = survey(image);
    const Range data = found.range;
    if (holdsWholeNumbers(found, INT16_MIN, INT16_MAX))
        return {SampleType::Int16};
    if (holdsWholeNumbers(found, 0, UINT16_MAX))
        return {SampleType::UInt16};
    if (!found.allFinite)
        notes.push_back(fmt::format("{} cannot hold NaN or infinite values; they became the lowest or "
                                    "the highest value",
                                    format));
    if (found.allWhole && data.span() <= UINT16_MAX)
        return {.type = SampleType::UInt16, .intercept = data.low};
    const double step = data.span() > 0 ? data.high / UINT16_MAX - data.low / UINT16_MAX : 1;
    notes.push_back(fmt::format("{} is written with 16 bits, so the {} values were rounded to steps of "
                                "{:.3g}; .nii keeps them",
                                format, toString(image.type()), step));
    return {.type = SampleType::UInt16, .slope = step, .intercept = data.low};
}

bool isMghType(SampleType type) {
    using enum SampleType;
    return type == UInt8 || type == Int16 || type == Int32 || type == Float32;
}

std::optional<Conversion> plan(const Image& image, const std::string& format, Depth depth, Notes& notes) {
    const Metadata& metadata = image.metadata();
    if ((depth == Depth::AsStored || depth == Depth::Dicom) && image.channels() > 1)
        depth = Depth::Bits8;
    if (depth == Depth::Dicom) {
        // Many viewers show 16 bits at most, but whatever made a DICOM file of 32 can read one.
        const std::size_t widest = metadata.format == "DICOM" && !isFloating(image.type()) ? 4 : 2;
        return sampleSize(image.type()) > widest ? std::optional(toRescaledWords(image, format, notes))
                                                 : std::nullopt;
    }
    if (depth == Depth::Picture && metadata.lowIsWhite)
        depth = Depth::Bits16;
    if (depth == Depth::Bits8 || depth == Depth::Bits16) {
        const bool isByte = image.type() == SampleType::UInt8 && !metadata.isScaled();
        const SampleType widest = depth == Depth::Bits8 || isByte ? SampleType::UInt8 : SampleType::UInt16;
        if (image.type() == widest && !metadata.isScaled() && !metadata.lowIsWhite)
            return std::nullopt;
        return toUnsigned(image, format, widest, notes);
    }
    if (metadata.lowIsWhite)
        notes.push_back(
            fmt::format("the values are kept, but {} cannot say that the lowest is white", format));
    if (depth == Depth::Mgh && (metadata.isScaled() || !isMghType(image.type())))
        return toLeastType(image, format, false, notes);
    if (depth == Depth::AsStored || !metadata.isScaled())
        return std::nullopt;
    if (depth == Depth::Voxels)
        return toLeastType(image, format, true, notes);
    if (depth == Depth::Array)
        return Conversion{SampleType::Float64};
    if (!survey(image).allFloat32)
        notes.push_back(
            fmt::format("{} has no scale factor, so the real values were rounded to float32", format));
    return Conversion{SampleType::Float32};
}

} // namespace

std::optional<Image> fitToFormat(const Image& image, const std::string& format,
                                 const FormatCapabilities& capabilities, Notes& notes) {
    const bool keepAlpha =
        image.hasAlpha() && (image.channels() == 1 ? capabilities.grayAlpha : capabilities.colourAlpha);
    if (image.hasAlpha() && !keepAlpha)
        notes.push_back(fmt::format("the alpha channel is left out of {}", format));
    if (const std::optional<Conversion> conversion = plan(image, format, capabilities.depth, notes))
        return convert(image, *conversion, keepAlpha);
    return keepAlpha == image.hasAlpha() ? std::nullopt : std::optional(withoutAlpha(image));
}

std::vector<const Image*> fitFramesToFormat(const std::vector<std::shared_ptr<const Image>>& frames,
                                            const std::string& format, const FormatCapabilities& capabilities,
                                            std::deque<Image>& copies, Notes& notes) {
    std::vector<const Image*> fitted;
    for (const auto& frame : frames) {
        Notes repeated;
        std::optional<Image> copy =
            fitToFormat(*frame, format, capabilities, fitted.empty() ? notes : repeated);
        fitted.push_back(copy ? &copies.emplace_back(std::move(*copy)) : frame.get());
        if (frame->extent() != frames[0]->extent() ||
            fitted.back()->storedChannels() != fitted[0]->storedChannels())
            throw Error("the frames differ in size or in their channels");
    }
    const auto scaleOf = [](const Image* image) {
        return std::tuple(image->type(), image->metadata().slope, image->metadata().intercept);
    };
    if (std::ranges::all_of(fitted, [&](const Image* frame) { return scaleOf(frame) == scaleOf(fitted[0]); }))
        return fitted;
    const SampleType type = capabilities.depth == Depth::Mgh ? SampleType::Float32 : SampleType::Float64;
    notes.push_back(fmt::format(
        "the frames have different value scales, so their real values are written as {}", toString(type)));
    for (const Image*& frame : fitted)
        frame = &copies.emplace_back(convert(*frame, {type}, false));
    return fitted;
}

} // namespace lacuna
