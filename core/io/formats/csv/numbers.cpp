#include <lacuna/io/formats/csv/numbers.h>

#include <lacuna/io/input_file.h>
#include <lacuna/support/text.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace lacuna::csv {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t longestNumber = 400;

/// In lower case. Among them are the errors that spreadsheets show, and what SQL, R, SAS and C print.
constexpr std::array missingWords = {
    "na"sv,     "n/a"sv,     "n.a."sv,    "n.a"sv,      "nan"sv,      "-nan"sv,    "+nan"sv,      "<na>"sv,
    "null"sv,   "(null)"sv,  "none"sv,    "nil"sv,      "missing"sv,  "unknown"sv, "undefined"sv, "nd"sv,
    "n.d."sv,   "n/d"sv,     "no data"sv, "nodata"sv,   "k.a."sv,     "(blank)"sv, "\\n"sv,       "?"sv,
    "*"sv,      "."sv,       ".."sv,      "..."sv,      "…"sv,        ":"sv,       "-"sv,         "--"sv,
    "---"sv,    "–"sv,       "—"sv,       "\xc2\x96"sv, "\xc2\x97"sv, "#n/a"sv,    "#na"sv,       "#nv"sv,
    "#n/d"sv,   "#n/b"sv,    "#div/0!"sv, "#value!"sv,  "#wert!"sv,   "#num!"sv,   "#ref!"sv,     "#null!"sv,
    "#name?"sv, "1.#qnan"sv, "-1.#ind"sv, "-nan(ind)"sv};

/// The last is the euro of Windows-1252, read as Latin-1.
constexpr std::array unitSigns = {"%"sv, "$"sv, "€"sv, "£"sv, "¥"sv, "\xc2\x80"sv};

/// Typographic minus signs, spaces and apostrophes, and their plain forms.
constexpr std::array<std::pair<std::string_view, char>, 6> typography = {
    {{"−", '-'}, {"–", '-'}, {"\u00a0", ' '}, {"\u202f", ' '}, {"\u2009", ' '}, {"’", '\''}}};

bool isDigit(char letter) {
    return letter >= '0' && letter <= '9';
}

std::string plainForm(std::string_view content) {
    std::string text = lowerCase(content);
    for (const auto& [fancy, plain] : typography) {
        for (std::size_t at = 0; (at = text.find(fancy, at)) != std::string::npos;)
            text.replace(at, fancy.size(), 1, plain);
    }
    // The wide forms of East Asian keyboards, U+FF01 to U+FF1F, are in the order of ASCII.
    for (std::size_t at = 0; (at = text.find("\xef\xbc", at)) != std::string::npos && at + 2 < text.size();
         ++at)
        text.replace(at, 3, 1, static_cast<char>((text[at + 2] & 0x3f) + ' '));
    for (const std::string_view sign : unitSigns) {
        const std::size_t at = text.find(sign);
        if (at != std::string::npos &&
            (at + sign.size() == text.size() || text.find_first_not_of("(-+") == at)) {
            text = std::string(trimmed(text.substr(0, at))) +
                   std::string(trimmed(text.substr(at + sign.size())));
            break;
        }
    }
    // Accountants put what is negative in brackets, or the sign last.
    if (text.size() > 1 && text.ends_with('-') && isDigit(text[0]))
        return '-' + text.substr(0, text.size() - 1);
    if (text.size() > 2 && text.starts_with('(') && text.ends_with(')'))
        return '-' + text.substr(1, text.size() - 2);
    return text;
}

/// Takes the marks out of "1,234,567", or out of India's "12,34,567". False if the digits are grouped
/// otherwise.
bool joinThousands(std::string& text, char decimalMark) {
    const std::size_t start = text.starts_with('-') || text.starts_with('+') ? 1 : 0;
    const std::size_t end = std::min(text.find(decimalMark), text.size());
    const std::size_t first = text.find_first_of(decimalMark == '.' ? ", '" : ". '");
    if (first >= end)
        return true;
    const std::vector<std::string> groups = split(text.substr(start, end - start), text[first]);
    std::string digits;
    for (std::size_t i = 0; i < groups.size(); ++i) {
        const std::size_t least = i == 0 ? 1 : i + 1 < groups.size() && text[first] == ',' ? 2 : 3;
        if (groups[i].size() < least || groups[i].size() > 3 || !std::ranges::all_of(groups[i], isDigit))
            return false;
        digits += groups[i];
    }
    text.replace(start, end - start, digits);
    return digits[0] != '0';
}

} // namespace

std::optional<double> readNumber(std::string_view content, char decimalMark) {
    if (content.size() > longestNumber)
        return std::nullopt;
    if (decimalMark == '.' || content.find('.') == std::string_view::npos) {
        if (const std::optional<double> plain = parseNumber(content))
            return plain;
    }
    std::string text = plainForm(content);
    if (text == "true" || text == "false")
        return text == "true" ? 1 : 0;
    if (const std::string size = text.substr(text.find_first_of("+-") == 0 ? 1 : 0);
        size == "inf" || size == "infinity")
        return text.starts_with('-') ? -HUGE_VAL : HUGE_VAL;
    if (!joinThousands(text, decimalMark) || (decimalMark == ',' && text.find('.') != std::string::npos))
        return std::nullopt;
    std::ranges::replace(text, decimalMark, '.');
    return parseNumber(text);
}

Kind kindOf(std::string_view content) {
    if (content.empty())
        return Kind::Blank;
    if (readNumber(content, '.') || readNumber(content, ','))
        return Kind::Number;
    return std::ranges::find(missingWords, lowerCase(content)) != missingWords.end() ? Kind::Missing
                                                                                     : Kind::Text;
}

Unit unitOf(std::string_view content) {
    for (const std::string_view sign : unitSigns) {
        if (content.ends_with(sign))
            return {.after = content.substr(content.find_last_of("0123456789)") + 1)};
        if (content.find(sign) != std::string_view::npos)
            return {.before = sign};
    }
    return {};
}

} // namespace lacuna::csv
