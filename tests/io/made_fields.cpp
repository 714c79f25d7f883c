#include "tests/io/made_fields.h"

namespace lacuna::test {
namespace {

std::string word(std::size_t value) {
    return pack<std::uint32_t>({static_cast<double>(value)}, big);
}

std::string header(std::size_t firstDirectory) {
    return std::string("MM\0*", 4).append(word(firstDirectory));
}

} // namespace

Field textField(const std::string& text) {
    return {2, text.size() + 1, text + '\0'};
}

Field shortField(const std::vector<double>& values) {
    return {3, values.size(), pack<std::uint16_t>(values, big)};
}

Field longField(double value) {
    return {4, 1, pack<std::uint32_t>({value}, big)};
}

Field fractionField(double numerator, double denominator) {
    return {5, 1, pack<std::uint32_t>({numerator, denominator}, big)};
}

Field doubleField(const std::vector<double>& values) {
    return {12, values.size(), pack<double>(values, big)};
}

std::string directoryAt(std::size_t offset, const Fields& fields, std::size_t next) {
    std::string entries = pack<std::uint16_t>({static_cast<double>(fields.size())}, big);
    std::string values;
    for (const auto& [number, field] : fields) {
        std::string inPlace = field.bytes;
        if (inPlace.size() > 4) {
            inPlace = word(offset + 6 + 12 * fields.size() + values.size());
            values.append(field.bytes).append(field.bytes.size() % 2, '\0');
        }
        inPlace.resize(4);
        entries.append(pack<std::uint16_t>({1.0 * number, 1.0 * field.type}, big))
            .append(word(field.count))
            .append(inPlace);
    }
    return entries.append(word(next)).append(values);
}

std::string exifFile(Fields main, const Fields& camera, const Fields& position,
                     const std::string& thumbnail) {
    std::string body = thumbnail;
    const auto add = [&](const Fields& fields, std::size_t next) {
        const std::size_t offset = 8 + body.size();
        body += directoryAt(offset, fields, next);
        return offset;
    };
    const std::size_t second =
        thumbnail.empty()
            ? 0
            : add({{513, longField(8)}, {514, longField(static_cast<double>(thumbnail.size()))}}, 0);
    main[34665] = longField(static_cast<double>(add(camera, 0)));
    main[34853] = longField(static_cast<double>(add(position, 0)));
    const std::size_t first = add(main, second);
    return header(first).append(body);
}

std::string stackFile(const std::vector<std::string>& pages, const Fields& first, std::size_t listed) {
    std::string body;
    for (const std::string& page : pages)
        body += page;
    const auto size = static_cast<double>(pages[0].size());
    std::size_t next = 0;
    for (std::size_t page = listed > 0 ? listed : pages.size(); page-- > 0;) {
        Fields fields = page == 0 ? first : Fields();
        for (const int shared : {Photometric, SampleFormat}) {
            if (first.contains(shared))
                fields[shared] = first.at(shared);
        }
        fields.insert({{Width, longField(3)},
                       {Height, longField(2)},
                       {Bits, shortField({8 * size / 6})},
                       {Photometric, shortField({1})},
                       {273, longField(8 + size * static_cast<double>(page))},
                       {279, longField(size)}});
        const std::size_t offset = 8 + body.size();
        body += directoryAt(offset, fields, next);
        next = offset;
    }
    return header(next).append(body);
}

} // namespace lacuna::test
