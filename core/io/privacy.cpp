#include <lacuna/io/privacy.h>

#include <lacuna/io/input_file.h>
#include <lacuna/support/text.h>

#include <algorithm>
#include <cmath>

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

/// Whether one of these letters stands alone beside the number, but for marks of degrees, minutes or seconds.
bool hasCompassPoint(const Number& number, std::string_view points) {
    constexpr std::size_t longestMark = 5;
    const std::string_view after = number.after;
    const std::size_t at = std::ranges::find_if(after, isLetter) - after.begin();
    return at < std::min(after.size(), longestMark) && points.find(after[at]) != points.npos &&
           (at + 1 == after.size() || !isLetter(after[at + 1]));
}

/// Two neighbours in a text that could be degrees. Few other pairs have so many decimals.
bool areCoordinates(const Number& latitude, const Number& longitude) {
    constexpr std::size_t longestGap = 8;
    const bool isSigned = isAmong(longitude.before, {"+", "-"}) &&
                          (latitude.before.ends_with('+') || latitude.before.ends_with('-'));
    return std::min(latitude.decimals, longitude.decimals) >= (isSigned ? 2U : 4U) &&
           longitude.before.size() <= longestGap && std::min(latitude.value, longitude.value) <= 90 &&
           std::max(latitude.value, longitude.value) <= 180 && std::max(latitude.value, longitude.value) > 1;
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
    // A long list of fine numbers is a curve or a matrix.
    const bool isList =
        std::ranges::count_if(numbers, [](const Number& each) { return each.decimals >= 4; }) > 3;
    bool north = false;
    for (std::size_t i = 0; i < numbers.size(); ++i) {
        const Number& number = numbers[i];
        const std::string label = lastWord(number.before);
        if (number.decimals > 0 &&
            isAmong(label, {"geo", "gps", "lat", "latitude", "lon", "lng", "longitude"}))
            return true;
        if (i > 0 && !isList && areCoordinates(numbers[i - 1], number))
            return true;
        if (north && hasCompassPoint(number, "EW"))
            return true;
        north = north || hasCompassPoint(number, "NS");
    }
    return false;
}

bool namesPatientDetail(std::string_view name) {
    std::string word = lowerCase(name);
    std::erase_if(word, [](char letter) { return !isLetter(letter) && !isDigit(letter); });
    // ITK names an attribute by its number, as in "0010|0010".
    const bool isTag = word.size() == 8 && word.find_first_not_of("0123456789abcdef") == word.npos &&
                       isDigit(word[0]) && word.size() < name.size();
    return isTag || word.starts_with("dcm") ||
           holdsAny(word, {"dicom", "patient", "physician", "accession", "institutionname", "studyid",
                           "instanceuid"});
}

} // namespace lacuna
