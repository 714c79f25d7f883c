#include <lacuna/io/formats/png_chunks.h>

#include <lacuna/io/formats/exif.h>
#include <lacuna/io/formats/xmp.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/privacy.h>
#include <lacuna/support/text.h>

#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <memory>

namespace lacuna {
namespace {

struct ColourChunk {
    std::string_view name;
    Carried::Block block;
    std::size_t size;
};
constexpr std::array<ColourChunk, 4> colourChunks{{{"gAMA", Carried::PngGamma, 4},
                                                   {"cHRM", Carried::PngChromaticities, 32},
                                                   {"sRGB", Carried::PngSrgb, 1},
                                                   {"cICP", Carried::PngCicp, 4}}};

constexpr std::string_view xmpKeyword = "XML:com.adobe.xmp";
/// Text may unpack to any size.
constexpr std::size_t mostText = 8 << 20;

/// Takes the text up to the first zero off the front.
std::string takeField(std::string_view& bytes) {
    std::string field(bytes.substr(0, bytes.find('\0')));
    bytes.remove_prefix(std::min(field.size() + 1, bytes.size()));
    return field;
}

/// The text of a chunk, if it unpacks within `room`. Whatever is unpacked is taken off that.
std::optional<Text> readText(const PngChunk& chunk, std::size_t& room) {
    std::string_view rest = chunk.data;
    const std::string keyword = takeField(rest);
    const bool isUnicode = chunk.name == "iTXt";
    const bool isPacked = chunk.name == "zTXt" || (isUnicode && rest.starts_with('\1'));
    rest.remove_prefix(std::min<std::size_t>(isUnicode ? 2 : isPacked ? 1 : 0, rest.size()));
    // The language, and the keyword in it.
    for (int field = 0; isUnicode && field < 2; ++field)
        takeField(rest);
    std::string text(rest);
    if (isPacked) {
        uLongf size = room;
        const auto buffer = std::make_unique_for_overwrite<char[]>(room + 1);
        const int status = uncompress(reinterpret_cast<Bytef*>(buffer.get()), &size,
                                      reinterpret_cast<const Bytef*>(rest.data()), rest.size());
        room -= size;
        if (status != Z_OK)
            return std::nullopt;
        text.assign(buffer.get(), size);
    }
    return Text{keyword, isUnicode ? text : fromLatin1(text)};
}

/// ImageMagick and GIMP keep other formats' blocks as text: lines with a name and a length, and then
/// hexadecimal.
std::string rawProfile(const std::string& text) {
    const std::vector<std::string> lines = split(text, '\n');
    std::string bytes;
    for (std::size_t line = 3; line < lines.size(); ++line) {
        for (std::size_t at = 0; at + 1 < lines[line].size(); at += 2) {
            unsigned char value = 0;
            std::from_chars(&lines[line][at], &lines[line][at] + 2, value, 16);
            bytes += static_cast<char>(value);
        }
    }
    return bytes;
}

/// Converters copy EXIF and DICOM fields into texts, and thumbnailers describe the file that they made.
bool isUnwanted(const Text& text) {
    constexpr std::size_t longestKeyword = 79;
    constexpr std::array starts = {"raw profile type", "exif:", "thumb", "png:", "tiff:", "jpeg:"};
    const std::string keyword = lowerCase(text.first);
    return keyword.empty() || keyword.size() > longestKeyword || isPrivate(text.first, text.second) ||
           std::ranges::any_of(starts, [&](const char* start) { return keyword.starts_with(start); });
}

void sortText(const Text& found, Metadata& metadata) {
    const auto& [keyword, text] = found;
    if (keyword == xmpKeyword)
        metadata.carried.set(Carried::Xmp, text);
    else if (keyword == "Raw profile type xmp")
        metadata.carried.setIfAbsent(Carried::Xmp, rawProfile(text));
    else if (keyword == "Raw profile type exif" || keyword == "Raw profile type APP1")
        metadata.carried.setIfAbsent(Carried::Exif, withoutExifPrefix(rawProfile(text)));
    else
        carryText(found, metadata);
}

PngChunk textChunk(const Text& found) {
    const auto& [keyword, text] = found;
    const bool isPlain = keyword != xmpKeyword &&
                         std::ranges::all_of(text, [](unsigned char letter) { return letter < 0x80; });
    return {isPlain ? "tEXt" : "iTXt", std::string(keyword).append(isPlain ? 1 : 5, '\0').append(text)};
}

} // namespace

void carryText(const Text& text, Metadata& metadata) {
    for (const std::string& part : {text.first, asUtf8(text.second)})
        metadata.carried.append(Carried::Texts, part.substr(0, part.find('\0')) + '\0');
}

std::vector<Text> carriedTexts(const Metadata& metadata) {
    std::vector<Text> texts;
    for (std::string_view rest = metadata.carried.get(Carried::Texts); !rest.empty();) {
        if (Text text{takeField(rest), takeField(rest)}; !isUnwanted(text))
            texts.push_back(std::move(text));
    }
    return texts;
}

bool carryPngChunks(const std::vector<PngChunk>& chunks, Metadata& metadata) {
    std::size_t room = mostText;
    bool whole = true;
    for (const PngChunk& chunk : chunks) {
        if (chunk.name == "eXIf")
            metadata.carried.set(Carried::Exif, withoutExifPrefix(chunk.data));
        else if (const auto* colour = std::ranges::find(colourChunks, chunk.name, &ColourChunk::name);
                 colour != colourChunks.end())
            metadata.carried.set(colour->block, chunk.data);
        else if (const std::optional<Text> text = readText(chunk, room))
            sortText(*text, metadata);
        else
            whole = false;
    }
    return whole;
}

std::vector<PngChunk> lastingPngChunks(const Image& image) {
    const Metadata& metadata = image.metadata();
    std::vector<PngChunk> chunks;
    for (const auto& [name, block, size] : colourChunks) {
        const bool holds = (block != Carried::PngChromaticities || image.channels() > 1) &&
                           (block != Carried::PngSrgb || metadata.colourProfile.empty());
        if (const std::string_view data = metadata.carried.get(block); holds && data.size() == size)
            chunks.push_back({std::string(name), std::string(data)});
    }
    if (std::string exif = exifBlock(lastingExif(image)); !exif.empty())
        chunks.push_back({"eXIf", std::move(exif)});
    if (const std::string xmp = lastingXmp(image); !xmp.empty())
        chunks.push_back(textChunk({std::string(xmpKeyword), xmp}));
    for (const Text& text : carriedTexts(metadata))
        chunks.push_back(textChunk(text));
    return chunks;
}

} // namespace lacuna
