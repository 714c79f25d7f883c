#include <lacuna/io/formats/tags.h>

#include <lacuna/io/samples.h>

namespace lacuna {
namespace {

constexpr std::uint16_t signedFraction = 10;
constexpr std::uint16_t directory = 13;
constexpr std::uint16_t bigLong = 16;
constexpr std::uint16_t bigDirectory = 18;
constexpr std::uint16_t userComment = 0x9286;
constexpr std::size_t mostBytes = 64 << 20;

/// 0 for an unknown type.
std::size_t sizeOf(std::uint16_t type) {
    constexpr std::array<std::size_t, 19> sizes = {0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};
    return type < sizes.size() ? sizes[type] : 0;
}

template <class T>
void append(std::string& bytes, std::uint64_t value) {
    bytes += bytesOf(static_cast<T>(value), std::endian::native);
}

} // namespace

std::size_t Tag::count() const {
    return sizeOf(type) > 0 ? bytes.size() / sizeOf(type) : 0;
}

std::vector<double> Tag::numbers() const {
    constexpr std::endian order = std::endian::native;
    std::vector<double> values;
    for (std::size_t at = 0; at < count() * sizeOf(type); at += sizeOf(type)) {
        const double word = numberAt<std::uint32_t>(bytes, at, order);
        if (type == Short)
            values.push_back(numberAt<std::uint16_t>(bytes, at, order));
        else if (type == Long || type == directory)
            values.push_back(word);
        else if (type == bigLong || type == bigDirectory)
            values.push_back(static_cast<double>(numberAt<std::uint64_t>(bytes, at, order)));
        else if (type == Fraction)
            values.push_back(word / numberAt<std::uint32_t>(bytes, at + 4, order));
        else if (type == Double)
            values.push_back(numberAt<double>(bytes, at, order));
    }
    return values;
}

Tag nativeTag(std::uint16_t number, Tag stored, std::endian order) {
    std::string& bytes = stored.bytes;
    // After the eight bytes that name its encoding, a comment is in the block's byte order.
    const bool isWide = number == userComment && bytes.starts_with("UNICODE");
    const bool isFraction = stored.type == Tag::Fraction || stored.type == signedFraction;
    const std::size_t size = isWide ? 2 : isFraction ? 4 : sizeOf(stored.type);
    for (std::size_t at = isWide ? 8 : 0;
         order != std::endian::native && size > 1 && at + size <= bytes.size(); at += size)
        std::reverse(&bytes[at], &bytes[at] + size);
    return stored;
}

Tag tagOf(const Tags& tags, std::uint16_t number) {
    const auto found = tags.find(number);
    return found != tags.end() ? found->second : Tag();
}

Tags readTags(const TagSource& source, std::uint64_t offset) {
    const std::size_t word = source.isBig ? 8 : 4;
    const std::size_t entrySize = 4 + 2 * word;
    const auto wordAt = [&](std::string_view bytes, std::size_t at) -> std::uint64_t {
        return source.isBig ? numberAt<std::uint64_t>(bytes, at, source.order)
                            : numberAt<std::uint32_t>(bytes, at, source.order);
    };
    const std::string head = source.read(offset, 8);
    const std::uint64_t count =
        source.isBig ? wordAt(head, 0) : numberAt<std::uint16_t>(head, 0, source.order);
    const std::string entries =
        source.read(offset + (source.isBig ? 8 : 2), std::min<std::uint64_t>(count, 4096) * entrySize);
    Tags tags;
    std::size_t left = mostBytes;
    for (std::size_t at = 0; at + entrySize <= entries.size(); at += entrySize) {
        const auto number = numberAt<std::uint16_t>(entries, at, source.order);
        const auto type = numberAt<std::uint16_t>(entries, at + 2, source.order);
        const std::uint64_t values = wordAt(entries, at + 4);
        if (sizeOf(type) == 0 || values == 0 || values > left / sizeOf(type))
            continue;
        const std::size_t size = values * sizeOf(type);
        left -= size;
        std::string bytes = size <= word ? entries.substr(at + 4 + word, size)
                                         : source.read(wordAt(entries, at + 4 + word), size);
        if (bytes.size() == size)
            tags[number] = nativeTag(number, {type, std::move(bytes)}, source.order);
    }
    return tags;
}

std::string packTags(const Tags& tags, std::uint64_t offset, bool isBig) {
    const std::size_t word = isBig ? 8 : 4;
    const auto appendWord = isBig ? append<std::uint64_t> : append<std::uint32_t>;
    std::string entries;
    (isBig ? append<std::uint64_t> : append<std::uint16_t>)(entries, tags.size());
    const std::uint64_t start = offset + entries.size() + tags.size() * (4 + 2 * word) + word;
    std::string values;
    for (const auto& [number, tag] : tags) {
        append<std::uint16_t>(entries, number);
        append<std::uint16_t>(entries, tag.type);
        appendWord(entries, tag.count());
        if (tag.bytes.size() <= word) {
            entries.append(tag.bytes).append(word - tag.bytes.size(), '\0');
        } else {
            appendWord(entries, start + values.size());
            values.append(tag.bytes).append(tag.bytes.size() % 2, '\0');
        }
    }
    appendWord(entries, 0);
    return entries + values;
}

Tags unpackTags(std::string_view block) {
    const auto read = [block](std::uint64_t offset, std::size_t count) {
        return std::string(block.substr(std::min<std::uint64_t>(offset, block.size()), count));
    };
    return readTags({read}, 0);
}

} // namespace lacuna
