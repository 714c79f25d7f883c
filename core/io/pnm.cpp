#include <lacuna/io/formats.h>
#include <lacuna/io/samples.h>

#include <fmt/core.h>

namespace lacuna {
namespace {

/// The next character, with a comment read as the line break that ends it.
int nextCharacter(InputFile& file) {
    int letter = file.next();
    for (const bool inComment = letter == '#'; inComment && letter >= 0 && letter != '\n' && letter != '\r';)
        letter = file.next();
    return letter;
}

bool isSpace(int letter) {
    return letter == ' ' || (letter >= '\t' && letter <= '\r');
}

/// A number and the one space after it. The digits of a plain bitmap need no spaces between them.
std::int64_t readNumber(InputFile& file, bool singleDigit = false) {
    int letter = nextCharacter(file);
    while (isSpace(letter))
        letter = nextCharacter(file);
    if (letter < 0)
        throwTruncated();
    std::int64_t number = 0;
    for (; letter >= 0 && !isSpace(letter); letter = nextCharacter(file)) {
        if (letter < '0' || letter > '9' || number > 1'000'000'000'000)
            throw Error("bad PNM data: a number was expected");
        number = 10 * number + (letter - '0');
        if (singleDigit)
            break;
    }
    return number;
}

struct Header {
    bool isText = false;
    bool isBitmap = false;
    int channels = 1;
    Extent extent;
    std::int64_t white = 1;
};

Header readHeader(InputFile& file) {
    const int kind = numberAt<char>(file.text(2), 1) - '1';
    Header header{kind < 3, kind % 3 == 0, kind % 3 == 2 ? 3 : 1};
    const std::int64_t width = readNumber(file);
    header.extent = checkedExtent(width, readNumber(file));
    if (!header.isBitmap)
        header.white = readNumber(file);
    if (header.white < 1 || header.white > 65535)
        throw Error(fmt::format("bad PNM data: the maximum value is {}", header.white));
    return header;
}

/// One row with its samples side by side. In a bitmap 1 is black.
void readRow(InputFile& file, const Header& header, std::vector<std::byte>& packed,
             std::vector<std::uint16_t>& row) {
    if (!header.isText)
        file.read(packed);
    const int bits = header.isBitmap ? 1 : header.white > 255 ? 16 : 8;
    for (std::size_t i = 0; i < row.size(); ++i) {
        const std::int64_t value = header.isText ? readNumber(file, header.isBitmap)
                                   : bits == 8   ? std::to_integer<int>(packed[i])
                                                 : packedValue(packed, i, bits);
        if (value > header.white)
            throw Error(
                fmt::format("bad PNM data: a sample of {} is above the maximum {}", value, header.white));
        row[i] = static_cast<std::uint16_t>(header.isBitmap ? 255 * (1 - value) : value);
    }
}

} // namespace

LoadedImage readPnm(InputFile& file, const ReadOptions&) {
    const Header header = readHeader(file);
    const SampleType type = header.white > 255 ? SampleType::UInt16 : SampleType::UInt8;
    const std::size_t samples = static_cast<std::size_t>(header.extent.width) * header.channels;
    const std::size_t rowBytes = header.isBitmap ? (samples + 7) / 8 : samples * sampleSize(type);
    file.expect(rowBytes * header.extent.height);

    LoadedImage loaded{Image(header.extent, type, header.channels)};
    Image& image = loaded.image;
    std::vector<std::byte> packed(rowBytes);
    std::vector<std::uint16_t> row(samples);
    std::vector<std::uint8_t> narrow(samples);
    for (int y = 0; y < image.height(); ++y) {
        readRow(file, header, packed, row);
        std::ranges::copy(row, narrow.begin());
        storePixels(image, image.index(0, y),
                    type == SampleType::UInt16 ? std::as_bytes(std::span(row))
                                               : std::as_bytes(std::span(narrow)));
    }
    if (!header.isBitmap && header.white != 255 && header.white != 65535)
        image.metadata().range = Range{0, static_cast<double>(header.white)};
    if (!header.isText && file.next() == 'P')
        loaded.notes.push_back("the file holds several pictures; only the first is read");
    file.finish();
    return loaded;
}

void writePnm(OutputFile& file, const Image& image) {
    const Metadata& metadata = image.metadata();
    double white = image.type() == SampleType::UInt8 ? 255 : 65535;
    if (metadata.format == "PNM" && metadata.range && (metadata.range->high > 255) == (white > 255))
        white = metadata.range->high;
    file.write(
        fmt::format("P{}\n{} {}\n{}\n", image.channels() == 1 ? 5 : 6, image.width(), image.height(), white));
    std::vector<std::byte> row(image.width() * pixelSize(image));
    for (int y = 0; y < image.height(); ++y) {
        fetchPixels(image, image.index(0, y), row);
        convertByteOrder(row, image.type(), std::endian::big);
        file.write(row);
    }
}

} // namespace lacuna
