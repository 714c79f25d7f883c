#include <lacuna/io/formats/dicom/attributes.h>

#include <lacuna/io/samples.h>

namespace lacuna {
namespace {

bool isBulk(std::string_view type) {
    return type == "OB" || type == "OW";
}

} // namespace

std::string encodeAttributes(const Attributes& attributes) {
    std::string bytes;
    for (const auto& [tag, attribute] : attributes) {
        const auto& [type, value] = attribute;
        const std::size_t size = value.size() + value.size() % 2;
        bytes += bytesOf<std::uint16_t>(tag >> 16) + bytesOf<std::uint16_t>(tag & 0xffff) + type;
        bytes += isBulk(type) ? bytesOf<std::uint16_t>(0) + bytesOf<std::uint32_t>(size)
                              : bytesOf<std::uint16_t>(size);
        bytes += value;
        bytes.append(value.size() % 2, type == "UI" || isBulk(type) ? '\0' : ' ');
    }
    return bytes;
}

Attributes decodeAttributes(std::string_view bytes) {
    Attributes attributes;
    while (bytes.size() >= 8) {
        const std::uint32_t group = numberAt<std::uint16_t>(bytes, 0);
        const std::string_view value = bytes.substr(8, numberAt<std::uint16_t>(bytes, 6));
        attributes[group << 16 | numberAt<std::uint16_t>(bytes, 2)] = {
            std::string(bytes.substr(4, 2)),
            std::string(value.substr(0, value.find_last_not_of(std::string_view(" \0", 2)) + 1))};
        bytes.remove_prefix(8 + value.size());
    }
    return attributes;
}

} // namespace lacuna
