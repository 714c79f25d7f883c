#include <lacuna/io/formats/voxels/fields.h>

#include <lacuna/io/input_file.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace lacuna {

std::string valueOf(const Fields& fields, std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names) {
        if (const auto found = fields.find(name); found != fields.end())
            return found->second;
    }
    return {};
}

std::vector<std::string> wordsOf(std::string_view text) {
    std::vector<std::string> words;
    while (!(text = trimmed(text)).empty()) {
        words.emplace_back(text.substr(0, text.find_first_of(" \t")));
        text.remove_prefix(words.back().size());
    }
    return words;
}

std::vector<double> realNumbers(std::string_view name, std::string_view text, std::size_t count) {
    std::vector<double> numbers;
    for (const std::string& word : wordsOf(text)) {
        const std::optional<double> number = parseNumber(word);
        if (!number && !lowerCase(word).ends_with("nan"))
            throwBadField(name, text);
        numbers.push_back(number.value_or(NAN));
    }
    if (count != 0 && !numbers.empty() && numbers.size() != count)
        throwBadField(name, text);
    return numbers;
}

std::vector<std::int64_t> wholeNumbers(std::string_view name, std::string_view text, std::size_t count) {
    constexpr double largest = 1e15;
    std::vector<std::int64_t> numbers;
    for (const double number : realNumbers(name, text, count)) {
        if (!(std::abs(number) <= largest) || number != std::floor(number))
            throwBadField(name, text);
        numbers.push_back(static_cast<std::int64_t>(number));
    }
    return numbers;
}

std::int64_t wholeNumberOr(std::string_view name, std::string_view text, std::int64_t fallback) {
    const std::vector<std::int64_t> numbers = wholeNumbers(name, text, 1);
    return numbers.empty() ? fallback : numbers[0];
}

std::string joinNumbers(std::span<const double> numbers, char separator) {
    std::string text;
    for (const double number : numbers)
        text += formatNumber(number + 0.0) + separator;
    return text.substr(0, text.size() - 1);
}

void throwBadField(std::string_view name, std::string_view text) {
    throw Error(text.empty()
                    ? fmt::format("the header has no {}", name)
                    : fmt::format("the header's {}, {}, is not valid or not supported", name, excerpt(text)));
}

std::optional<double> millimetresIn(std::string_view unit) {
    std::string name = lowerCase(trimmed(unit));
    if (name.size() > 3 && name.ends_with('s'))
        name.pop_back();
    for (const auto& [names, length] : {std::pair("mm millimeter millimetre", 1.0),
                                        {"cm centimeter centimetre", 10},
                                        {"m meter metre", 1e3},
                                        {"um µm μm micron micrometer micrometre", 1e-3},
                                        {"nm nanometer nanometre", 1e-6},
                                        {"pm", 1e-9},
                                        {"angstrom Å å", 1e-7},
                                        {"in inch inche", 25.4}}) {
        if (std::ranges::count(wordsOf(names), name) > 0)
            return length;
    }
    return std::nullopt;
}

} // namespace lacuna
