#include <lacuna/io/privacy.h>

#include <lacuna/io/input_file.h>
#include <lacuna/support/text.h>

#include <algorithm>
#include <cmath>
#include <span>

namespace lacuna {
namespace {

using Words = std::initializer_list<std::string_view>;

bool isDigit(char letter) {
    return letter >= '0' && letter <= '9';
}

bool isCapital(char letter) {
    return letter >= 'A' && letter <= 'Z';
}

bool isLetter(char letter) {
    return isCapital(letter) || (letter >= 'a' && letter <= 'z');
}

bool holdsAny(std::string_view text, Words parts) {
    return std::ranges::any_of(parts, [&](std::string_view part) { return text.find(part) != text.npos; });
}

bool isAmong(std::string_view word, Words words) {
    return std::ranges::find(words, word) != words.end();
}

/// "LRFTargetLat" and "target_lat" both end in "lat".
std::string lastWord(std::string_view name) {
    while (!name.empty() && !isLetter(name.back()))
        name.remove_suffix(1);
    std::size_t first = name.size();
    while (first > 0 && isLetter(name[first - 1]) &&
           (first == name.size() || !isCapital(name[first]) ||
            (isCapital(name[first - 1]) && isCapital(name.back()))))
        --first;
    return lowerCase(name.substr(first));
}

struct Number {
    double value = 0;
    std::size_t decimals = 0;
    /// The text between it and its neighbours.
    std::string_view before;
    std::string_view after;
};

std::vector<Number> numbersIn(std::string_view text) {
    constexpr std::string_view digits = "0123456789";
    std::vector<Number> numbers;
    for (std::size_t end = 0, first = 0; (first = text.find_first_of(digits, end)) != text.npos;) {
        const std::string_view before = text.substr(end, first - end);
        const std::size_t point = end = std::min(text.find_first_not_of(digits, first), text.size());
        if (point + 1 < text.size() && text[point] == '.' && isDigit(text[point + 1]))
            end = std::min(text.find_first_not_of(digits, point + 1), text.size());
        numbers.push_back({parseNumber(text.substr(first, end - first)).value_or(INFINITY),
                           end > point ? end - point - 1 : 0, before,
                           text.substr(end, text.find_first_of(digits, end) - end)});
    }
    return numbers;
}

/// The only letter of a word that is no more than that, at one end of a text. Otherwise 0.
char loneLetter(std::string_view text, bool atStart) {
    // A degree's, a minute's or a second's mark may come between, and takes up to three bytes.
    constexpr std::size_t longestMark = 4;
    for (std::size_t step = 0; step <= longestMark && step < text.size(); ++step) {
        const auto at = [&](std::size_t steps) { return text[atStart ? steps : text.size() - 1 - steps]; };
        if (isLetter(at(step)))
            return step + 1 < text.size() && isLetter(at(step + 1)) ? '\0' : at(step);
    }
    return 0;
}

/// Whether a number and those that follow it closely are an angle with one of these compass points beside it.
bool startsAngle(std::span<const Number> numbers, std::string_view points) {
    constexpr std::size_t longestGap = 4;
    std::size_t parts = 1;
    while (parts < std::min<std::size_t>(numbers.size(), 3) && numbers[parts - 1].decimals == 0 &&
           numbers[parts].before.size() <= longestGap &&
           std::ranges::none_of(numbers[parts].before, isLetter))
        ++parts;
    const Number& first = numbers.front();
    const bool isFine =
        first.after.starts_with("°") || first.decimals >= 2 || (parts > 1 && first.after == ",");
    return isFine && first.value <= 180 &&
           (points.find(loneLetter(first.before, false)) != points.npos ||
            points.find(loneLetter(numbers[parts - 1].after, true)) != points.npos);
}

/// Whether a number and the next could be degrees. Few other pairs have so many decimals, unless they are
/// part of a longer list.
bool startsPair(const std::vector<Number>& numbers, std::size_t at) {
    constexpr std::size_t fine = 4;
    const auto isJoined = [&](std::size_t first) {
        if (first >= numbers.size() || first + 1 == numbers.size())
            return false;
        const Number& second = numbers[first + 1];
        return std::min(numbers[first].decimals, second.decimals) >= fine &&
               second.before.find_first_not_of(",; +-") == second.before.npos;
    };
    if (at + 1 == numbers.size())
        return false;
    const Number& latitude = numbers[at];
    const Number& longitude = numbers[at + 1];
    const bool isSigned = isAmong(longitude.before, {"+", "-"}) &&
                          (latitude.before.ends_with('+') || latitude.before.ends_with('-')) &&
                          std::min(latitude.decimals, longitude.decimals) >= 2;
    const bool isAlone = isJoined(at) && !isJoined(at + 1) && (at == 0 || !isJoined(at - 1));
    // Editors give places in a picture from 0 to 1, or a little beyond.
    const auto [lesser, greater] = std::minmax(latitude.value, longitude.value);
    return (isSigned || isAlone) && lesser <= 90 && greater <= 180 && greater > 2;
}

} // namespace

bool namesPosition(std::string_view name) {
    // The misspelling is that of a maker of drones.
    return holdsAny(lowerCase(name), {"gps", "latitude", "longitude", "longtitude", "altitude", "geolocation",
                                      "geotag", "latlon", "latlng", "lat_lon"}) ||
           isAmong(lastWord(name), {"lat", "lon", "lng", "long"});
}

bool givesPosition(std::string_view text) {
    const std::vector<Number> numbers = numbersIn(text);
    bool north = false;
    bool east = false;
    for (std::size_t i = 0; i < numbers.size(); ++i) {
        const bool isLabelled =
            numbers[i].decimals > 0 && isAmong(lastWord(numbers[i].before),
                                               {"geo", "gps", "lat", "latitude", "lon", "lng", "longitude"});
        north = north || startsAngle(std::span(numbers).subspan(i), "NS");
        east = east || startsAngle(std::span(numbers).subspan(i), "EW");
        if (isLabelled || startsPair(numbers, i) || (north && east))
            return true;
    }
    return false;
}

bool namesPatientDetail(std::string_view name) {
    std::string word = lowerCase(name);
    std::erase_if(word, [](char letter) { return !isLetter(letter) && !isDigit(letter); });
    // ITK names an attribute by its number, as in "0010|0010".
    const bool isTag = word.size() == 8 && word.find_first_not_of("0123456789abcdef") == word.npos &&
                       isDigit(word[0]) && name.find_first_of("|,") == name.find_first_not_of("( ") + 4;
    return isTag || word.starts_with("dcm") ||
           holdsAny(word, {"dicom", "patient", "physician", "accession", "institutionname", "studyid",
                           "instanceuid", "birthdate", "dateofbirth"});
}

bool isPrivate(std::string_view name, std::string_view text) {
    constexpr std::size_t longestKey = 32;
    if (namesPosition(name) || namesPatientDetail(name) || givesPosition(text))
        return true;
    for (std::size_t sign = 0; (sign = text.find_first_of(":=", sign + 1)) != text.npos;) {
        std::string_view key = text.substr(sign - std::min(sign, longestKey), std::min(sign, longestKey));
        key.remove_prefix(key.find_last_of(",;.:=\n{<") + 1);
        if (namesPatientDetail(key))
            return true;
    }
    return false;
}

} // namespace lacuna
