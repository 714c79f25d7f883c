#include <lacuna/imaging/sample_dispatch.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/reader/dicom_stream.h>
#include <lacuna/io/reader/dicom_values.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/platform.h>

#include <fmt/format.h>

#include <fcntl.h>
#include <gdcmPixmapReader.h>
#include <gdcmSequenceOfFragments.h>
#include <unistd.h>

#include <cstring>

namespace lacuna {
namespace {

using namespace std::string_view_literals;
using Photometric = gdcm::PhotometricInterpretation;

constexpr const char* wrongSize = "the DICOM pixel data does not have the size that the header gives";

SampleType typeOf(const gdcm::PixelFormat& format) {
    const bool isSigned = format.GetPixelRepresentation() == 1;
    switch (format.GetBitsAllocated()) {
    case 1:
    case 8:
        return isSigned ? SampleType::Int8 : SampleType::UInt8;
    case 12:
    case 16:
        return isSigned ? SampleType::Int16 : SampleType::UInt16;
    case 32:
        return isSigned ? SampleType::Int32 : SampleType::UInt32;
    default:
        throw Error(fmt::format("DICOM pixels of {} bits are not supported", format.GetBitsAllocated()));
    }
}

void requireAllData(const gdcm::Pixmap& source, const Extent& extent, std::string_view content) {
    const gdcm::PixelFormat& format = source.GetPixelFormat();
    if (const gdcm::ByteValue* plain = source.GetDataElement().GetByteValue()) {
        const bool isHalved = source.GetPhotometricInterpretation() == Photometric::YBR_FULL_422;
        const std::size_t bits =
            extent.count() * (isHalved ? 2 : format.GetSamplesPerPixel()) * format.GetBitsAllocated();
        if (!source.GetTransferSyntax().IsEncapsulated() && plain->GetLength() < bits / 8)
            throw Error("the DICOM file holds fewer pixels than its size calls for");
        return;
    }
    // Compressed data ends with a delimiter.
    const std::size_t start = content.rfind("\xe0\x7f\x10\0O"sv);
    if (start != std::string_view::npos &&
        content.find("\xfe\xff\xdd\xe0"sv, start) == std::string_view::npos)
        throwTruncated();
}

/// GDCM's JPEG decoder fills in for lost data and tells only standard error, so that is listened to.
std::vector<char> decode(const gdcm::Pixmap& source) {
    std::array<int, 2> log = {-1, -1};
    // What does not fit the pipe is lost, and does not block.
    if (platform::openPipe(log.data())) {
        for (const int end : log)
            fcntl(end, F_SETFL, O_NONBLOCK);
    }
    const int usual = dup(STDERR_FILENO);
    dup2(log[1], STDERR_FILENO);
    std::vector<char> buffer(source.GetBufferLength());
    const bool succeeded = source.GetBuffer(buffer.data());
    std::string said(1 << 16, '\0');
    said.resize(std::max<ssize_t>(read(log[0], said.data(), said.size()), 0));
    dup2(usual, STDERR_FILENO);
    for (const int descriptor : {usual, log[0], log[1]})
        close(descriptor);
    const auto mentions = [&](std::string_view words) { return said.find(words) != std::string::npos; };
    if (!succeeded || mentions("remature end") || mentions("bad Huffman") || mentions("instead of RST"))
        throw Error("the DICOM pixel data is damaged, or compressed in a way that is not supported");
    return buffer;
}

/// Keeps the stored bits of each sample, with their sign. The others may hold overlays or anything else.
void keepStoredBits(Image& image, int stored, int lowest) {
    withSampleType(image.type(), [&]<class T>(T sample) {
        constexpr int bits = 8 * sizeof sample;
        if constexpr (std::is_integral_v<T>) {
            if (stored < 1 || stored >= bits || lowest < 0 || lowest + stored > bits)
                return;
            for (std::size_t i = 0; i < image.bytes(0).size(); i += sizeof sample) {
                std::memcpy(&sample, &image.bytes(0)[i], sizeof sample);
                sample =
                    static_cast<T>(static_cast<T>(sample << (bits - stored - lowest)) >> (bits - stored));
                std::memcpy(&image.bytes(0)[i], &sample, sizeof sample);
            }
        }
    });
}

/// ITU-R BT.601 at full range.
void lumaChromaToRgb(Image& image, int bits) {
    const double middle = 1U << (bits - 1);
    std::array<std::vector<double>, 3> rows;
    rows.fill(std::vector<double>(image.width()));
    for (std::size_t first = 0; first < image.extent().count(); first += image.width()) {
        for (int channel = 0; channel < 3; ++channel)
            image.read(channel, first, rows[channel]);
        for (int x = 0; x < image.width(); ++x) {
            const double luma = rows[0][x];
            const double blue = rows[1][x] - middle;
            const double red = rows[2][x] - middle;
            rows[0][x] = luma + 1.402 * red;
            rows[1][x] = luma - 0.344136 * blue - 0.714136 * red;
            rows[2][x] = luma + 1.772 * blue;
        }
        for (int channel = 0; channel < 3; ++channel)
            image.write(channel, first, rows[channel]);
    }
}

Image toImage(std::span<const char> buffer, const Extent& extent, SampleType type, int channels,
              bool planar) {
    const std::size_t size = extent.count() * sampleSize(type) * channels;
    if (buffer.size() < size || buffer.size() > size + 1)
        throw Error(wrongSize);
    Image image(extent, type, channels);
    const std::span<const std::byte> bytes = std::as_bytes(buffer.first(size));
    if (!planar) {
        storePixels(image, 0, bytes);
        return image;
    }
    const std::size_t plane = image.index(0, 0, 1) * sampleSize(type);
    for (std::size_t i = 0; i < size / plane; ++i)
        std::ranges::copy(bytes.subspan(i * plane, plane),
                          &image.bytes(static_cast<int>(i % channels))[i / channels * plane]);
    return image;
}

Image unpackBits(const gdcm::Pixmap& source, const Extent& extent) {
    const gdcm::ByteValue* packed = source.GetDataElement().GetByteValue();
    if (packed == nullptr || packed->GetLength() < (extent.count() + 7) / 8)
        throw Error("1-bit DICOM pixels are supported only whole and uncompressed");
    Image image(extent, SampleType::UInt8);
    for (std::size_t i = 0; i < extent.count(); ++i)
        image.bytes(0)[i] = static_cast<std::byte>(packed->GetPointer()[i / 8] >> i % 8 & 1);
    return image;
}

Image unpackRuns(const gdcm::Pixmap& source, const Extent& extent, int channels) {
    const gdcm::SequenceOfFragments* frames = source.GetDataElement().GetSequenceOfFragments();
    const SampleType type = typeOf(source.GetPixelFormat());
    // Two bytes stand for 128 at most.
    if (frames == nullptr || frames->GetNumberOfFragments() != static_cast<std::size_t>(extent.depth) ||
        frames->ComputeByteLength() < extent.count() * sampleSize(type) * channels / 64)
        throw Error(wrongSize);
    Image image(extent, type, channels);
    for (int z = 0; z < extent.depth; ++z) {
        const gdcm::ByteValue* frame = frames->GetFragment(z).GetByteValue();
        if (frame == nullptr)
            throw Error(wrongSize);
        decodeRunLengths({frame->GetPointer(), frame->GetLength()}, image, z);
    }
    return image;
}

Image storedSamples(const gdcm::Pixmap& source, const Extent& extent, int channels) {
    if (source.GetTransferSyntax() == gdcm::TransferSyntax::RLELossless)
        return unpackRuns(source, extent, channels);
    // Decoding may correct the pixel format, so it comes first.
    const std::vector<char> buffer = decode(source);
    return toImage(buffer, extent, typeOf(source.GetPixelFormat()), channels,
                   source.GetPlanarConfiguration() == 1);
}

Image applyPalette(const gdcm::LookupTable& palette, const Image& indices) {
    const std::span<const std::byte> bytes = indices.bytes(0);
    std::vector<char> colours(3 * bytes.size());
    if (!palette.Decode(colours.data(), colours.size(), reinterpret_cast<const char*>(bytes.data()),
                        bytes.size()))
        throw Error("the DICOM file's palette is not valid");
    const SampleType type = palette.GetBitSample() == 8 ? SampleType::UInt8 : SampleType::UInt16;
    return toImage(colours, indices.extent(), type, 3, false);
}

int lowestStoredBit(const gdcm::DataSet& set) {
    const auto number = [&](std::uint16_t element) {
        return numberAt<std::uint16_t>(elementBytes(set, {0x28, element}), 0, std::endian::native);
    };
    return std::max(0, number(0x102) + 1 - number(0x101));
}

Image readFloats(const DicomHeader& header) {
    DicomStream stream(header.path);
    gdcm::Reader reader;
    stream.feed(reader, [&] { return reader.Read(); });
    const gdcm::Tag tag(0x7fe0, header.floatType == SampleType::Float32 ? 0x8 : 0x9);
    return toImage(elementBytes(reader.GetFile().GetDataSet(), tag), header.extent, *header.floatType, 1,
                   false);
}

Image readIntegers(const DicomHeader& header) {
    DicomStream stream(header.path);
    // ImageReader would also work out the geometry, and aborts on some valid files as it does.
    gdcm::PixmapReader reader;
    stream.feed(reader, [&] { return reader.Read(); });
    gdcm::Pixmap source = reader.GetPixmap();
    const Extent& extent = header.extent;
    if (source.GetColumns() != static_cast<unsigned>(extent.width) ||
        source.GetRows() != static_cast<unsigned>(extent.height))
        throw Error(wrongSize);
    requireAllData(source, extent, stream.content());
    const gdcm::PixelFormat declared = source.GetPixelFormat();
    if (declared.GetBitsAllocated() == 1)
        return unpackBits(source, extent);

    // GDCM takes the stored bits to be the lowest. Where they are not, it has to leave all bits alone.
    const int lowest =
        source.GetTransferSyntax().IsEncapsulated() ? 0 : lowestStoredBit(reader.GetFile().GetDataSet());
    if (lowest > 0)
        source.GetPixelFormat().SetBitsStored(declared.GetBitsAllocated());
    const Photometric::PIType photometric = source.GetPhotometricInterpretation();
    if (photometric == Photometric::PALETTE_COLOR)
        return applyPalette(source.GetLUT(), storedSamples(source, extent, 1));

    const bool isGray = photometric == Photometric::MONOCHROME1 || photometric == Photometric::MONOCHROME2;
    const bool isLumaChroma =
        photometric == Photometric::YBR_FULL || photometric == Photometric::YBR_FULL_422;
    // JPEG 2000 undoes its own colour transforms.
    const bool isRgb = photometric == Photometric::RGB || photometric == Photometric::YBR_ICT ||
                       photometric == Photometric::YBR_RCT;
    if (!isGray && !isLumaChroma && !isRgb)
        throw Error("the DICOM file's colour model is not supported");
    Image image = storedSamples(source, extent, isGray ? 1 : 3);
    const gdcm::PixelFormat& format = source.GetPixelFormat();
    if (isGray)
        keepStoredBits(image, lowest > 0 ? declared.GetBitsStored() : format.GetBitsStored(), lowest);
    if (isLumaChroma)
        lumaChromaToRgb(image, std::clamp<int>(format.GetBitsStored(), 1, 32));
    return image;
}

} // namespace

Image readDicomPixels(const DicomHeader& header) {
    Image image = header.floatType ? readFloats(header) : readIntegers(header);
    if (header.tile)
        return stackTiles(image, *header.tile, static_cast<int>(header.frames.size()));
    return image;
}

} // namespace lacuna
