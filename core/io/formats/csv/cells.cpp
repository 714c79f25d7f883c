#include <lacuna/io/formats/csv/cells.h>

#include <lacuna/io/formats/csv/numbers.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/read_stop.h>

#include <iconv.h>

#include <algorithm>
#include <array>
#include <set>

namespace lacuna::csv {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view byteOrderMark = "\xef\xbb\xbf";
/// Every byte is a letter of it, so the labels of any code page come back as they were.
constexpr const char* anyCodePage = "ISO-8859-1";
/// The separator is judged by so much of the text.
constexpr std::size_t sampleSize = 1 << 20;

std::optional<std::string> convert(std::string_view text, const std::string& from, const std::string& to) {
    const iconv_t converter = iconv_open(to.c_str(), from.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) == -1)
        throw Error("this system cannot convert text from " + from + " to " + to);
    const std::unique_ptr<void, int (*)(iconv_t)> owner(converter, iconv_close);
    std::string result;
    char* input = const_cast<char*>(text.data());
    for (std::size_t left = text.size(); left > 0;) {
        std::array<char, 1 << 14> piece;
        char* output = piece.data();
        std::size_t room = piece.size();
        if (iconv(converter, &input, &left, &output, &room) == static_cast<std::size_t>(-1) && errno != E2BIG)
            return std::nullopt;
        result.append(piece.data(), output);
    }
    return result;
}

std::string encodingOf(std::string_view bytes) {
    for (const auto& [mark, name] : {std::pair("\xff\xfe\0\0"sv, "UTF-32LE"),
                                     {"\0\0\xfe\xff"sv, "UTF-32BE"},
                                     {"\xff\xfe", "UTF-16LE"},
                                     {"\xfe\xff", "UTF-16BE"}}) {
        if (bytes.starts_with(mark))
            return name;
    }
    // Without a mark, the zero half of the first digit or separator tells.
    const std::size_t zero = bytes.substr(0, 256).find('\0');
    return zero == std::string_view::npos || bytes.substr(zero + 1, 8).find('\0') == std::string_view::npos
               ? "UTF-8"
           : zero % 2 == 0 ? "UTF-16BE"
                           : "UTF-16LE";
}

/// Where the cell that begins the text ends. Within quotes, separators and line breaks do not count.
std::size_t endOfCell(std::string_view text, char separator) {
    const auto isEnd = [&](char letter) {
        return letter == separator || letter == '\n' || letter == '\r' ||
               (separator == ' ' && letter == '\t');
    };
    std::size_t from = 0;
    if (const std::size_t open = text.find_first_not_of(' ');
        open != std::string_view::npos && text[open] == '"') {
        std::size_t close = text.find('"', open + 1);
        while (close != std::string_view::npos && text.substr(close + 1).starts_with('"'))
            close = text.find('"', close + 2);
        // A quote that is not closed at the end of a cell is a letter like any other.
        const std::size_t after =
            close == std::string_view::npos ? close : text.find_first_not_of(' ', close + 1);
        if (close != std::string_view::npos &&
            (after == std::string_view::npos || isEnd(text[after]) || isEnd(text[close + 1])))
            from = close;
    }
    return std::find_if(text.begin() + from, text.end(), isEnd) - text.begin();
}

bool isLineEnd(std::string_view text) {
    return text.empty() || text[0] == '\n' || text[0] == '\r';
}

std::vector<std::string_view> takeCells(std::string_view& text, char separator) {
    std::vector<std::string_view> cells;
    for (;; text.remove_prefix(1)) {
        if (separator == ' ')
            text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t")));
        if (separator == ' ' && isLineEnd(text))
            return cells;
        cells.push_back(text.substr(0, endOfCell(text, separator)));
        text.remove_prefix(cells.back().size());
        if (isLineEnd(text))
            return cells;
    }
}

/// "#N/A" and "#12" begin rows of a table, and so does a "#" that heads a column.
bool isComment(std::string_view line, char separator) {
    const std::string_view first = line.substr(0, line.find(separator));
    if (line.starts_with("sep=") || line.starts_with("\"sep="))
        return true;
    return line.starts_with('#') && kindOf(trimmed(first)) == Kind::Text &&
           (line.size() == 1 || line[1] == ' ' || (line[1] != separator && (line[1] < '0' || line[1] > '9')));
}

/// "120,5 131,2" splits at its commas too, into 120, "5 131" and 2. It is numbers between spaces if each has
/// a comma, or if only the spaces give rows of one length.
bool hasDecimalCommas(std::string_view text) {
    std::set<std::size_t> widths;
    std::set<std::size_t> commas;
    bool allHaveOne = true;
    for (const Row& row : splitRows(text, ' ')) {
        std::size_t numbers = 0;
        std::size_t withComma = 0;
        std::size_t count = 0;
        for (const std::string_view cell : row.cells) {
            numbers += readNumber(cell, ',') ? 1 : 0;
            withComma += readNumber(cell, ',') && cell.find(',') != std::string_view::npos ? 1 : 0;
            count += std::ranges::count(cell, ',');
        }
        if (row.isComment || 2 * numbers < row.cells.size() || numbers == 0)
            continue;
        if (count > withComma)
            return false;
        widths.insert(row.cells.size());
        commas.insert(count);
        allHaveOne = allHaveOne && withComma == numbers;
    }
    return widths.size() == 1 && *widths.begin() > 1 && (allHaveOne || commas.size() > 1);
}

} // namespace

Text decode(std::string_view bytes) {
    Text text{.encoding = encodingOf(bytes)};
    std::optional<std::string> converted = convert(bytes, text.encoding, "UTF-8");
    if (!converted && text.encoding == "UTF-8")
        converted = convert(bytes, text.encoding = anyCodePage, "UTF-8");
    // Some programs end a file with the mark of DOS, or with zeros.
    if (converted)
        converted->erase(converted->find_last_not_of("\x1a\0"sv) + 1);
    if (!converted || std::ranges::any_of(*converted, [](unsigned char letter) { return letter < '\t'; }))
        throw Error("this is not text, so it is not a CSV table");
    text.hasByteOrderMark = converted->starts_with(byteOrderMark);
    text.utf8 = std::move(converted->erase(0, text.hasByteOrderMark ? byteOrderMark.size() : 0));
    return text;
}

std::string encode(const Text& text) {
    return convert(std::string(text.hasByteOrderMark ? byteOrderMark : "") + text.utf8, "UTF-8",
                   text.encoding)
        .value();
}

char findSeparator(std::string_view text) {
    constexpr std::string_view separators = "\t;|, ";
    if (text.starts_with("sep=") && text.size() > 4 && separators.find(text[4]) != std::string_view::npos)
        return text[4];
    char best = 0;
    std::size_t mostExplained = 0;
    for (const char separator : separators) {
        std::size_t explained = 0;
        for (const Row& row : splitRows(text.substr(0, sampleSize), separator)) {
            // A separator counts too, or "1;;2" would be no better than "1".
            for (const std::string_view cell :
                 row.cells.size() > 1 ? row.cells : std::vector<std::string_view>()) {
                const std::string_view content = contentOf(cell);
                const Kind kind = kindOf(content);
                explained += kind == Kind::Text ? 0 : content.size() + (separator == ' ' ? 0 : 1);
            }
        }
        if (explained > mostExplained) {
            mostExplained = explained;
            best = separator;
        }
    }
    if (best == 0)
        throw Error("the file holds no table of numbers with two or more columns");
    const std::size_t wholeLines =
        text.size() > sampleSize ? text.find_last_of("\r\n", sampleSize) : text.size();
    return best == ',' && hasDecimalCommas(text.substr(0, wholeLines)) ? ' ' : best;
}

std::vector<Row> splitRows(std::string_view text, char separator) {
    std::vector<Row> rows;
    for (int line = 1; !text.empty(); ++line) {
        ReadStop::throwIfRequested();
        Row& row = rows.emplace_back(Row{line});
        const char* start = text.data();
        const std::string_view whole = text.substr(0, text.find_first_of("\r\n"));
        row.isComment = isComment(whole, separator);
        if (row.isComment) {
            row.cells = {whole};
            text.remove_prefix(whole.size());
        } else {
            row.cells = takeCells(text, separator);
        }
        line += static_cast<int>(std::count(start, text.data(), '\n'));
        // Python on Windows doubles the carriage return.
        row.lineBreak = text.substr(0, text.starts_with("\r\r\n") ? 3 : text.starts_with("\r\n") ? 2 : 1);
        text.remove_prefix(row.lineBreak.size());
    }
    return rows;
}

std::string_view contentOf(std::string_view cell) {
    cell = trimmed(cell);
    if (cell.size() >= 2 && cell.starts_with('"') && cell.ends_with('"'))
        cell = trimmed(cell.substr(1, cell.size() - 2));
    constexpr std::string_view fixedSpace = "\xc2\xa0";
    while (cell.starts_with(fixedSpace))
        cell = trimmed(cell.substr(fixedSpace.size()));
    while (cell.ends_with(fixedSpace))
        cell = trimmed(cell.substr(0, cell.size() - fixedSpace.size()));
    return cell;
}

} // namespace lacuna::csv
