#include <lacuna/io/formats/csv/layout.h>
#include <lacuna/io/formats/csv/numbers.h>
#include <lacuna/io/formats/formats.h>
#include <lacuna/io/read_stop.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/memory.h>
#include <lacuna/support/text.h>

#include <fmt/core.h>

#include <cmath>

// The whole file is carried, and writing changes only the cells whose values have changed. So labels, quotes,
// line breaks and the spelling of known numbers all come back.

namespace lacuna {
namespace {

using namespace csv;

constexpr char namedCsv = 'c';
constexpr char namedOtherwise = 'o';
/// The text, a view of each cell, its kind and its value, for a table of single digits.
constexpr double memoryPerByte = 24;

std::string readWhole(InputFile& file) {
    constexpr std::size_t piece = 1 << 26;
    std::string bytes;
    for (std::string more;
         !(more = file.text(file.isCompressed() ? piece : file.size() - bytes.size())).empty();) {
        bytes += more;
        requireMemory(memoryPerByte * static_cast<double>(bytes.size()), "reading the table");
    }
    return bytes;
}

std::string spelled(double value, SampleType type) {
    if (!std::isfinite(value))
        return std::isnan(value) ? "NaN" : value > 0 ? "Inf" : "-Inf";
    return type == SampleType::Float32 ? fmt::format("{}", static_cast<float>(value)) : formatNumber(value);
}

/// A cell that is not data, as it was, unless a spreadsheet would run it as a formula or the separator
/// changes.
std::string labelCell(std::string_view cell, bool separatorChanges) {
    const std::string_view content = contentOf(cell);
    const bool isFormula = content.find_first_of("=+-@") == 0 && kindOf(content) == Kind::Text;
    if (!isFormula && (!separatorChanges || content.find_first_of(",;\t") == std::string_view::npos ||
                       trimmed(cell).starts_with('"')))
        return std::string(cell);
    std::string plain(content);
    for (std::size_t at = 0;
         trimmed(cell).starts_with('"') && (at = plain.find("\"\"", at)) != std::string::npos; ++at)
        plain.erase(at, 1);
    return csvText(plain);
}

/// A new number takes the unit of the first one in its column.
std::vector<Unit> unitsOf(const std::vector<Row>& rows, const Layout& layout) {
    std::vector<Unit> units;
    for (const std::size_t column : layout.columns) {
        const auto first = std::ranges::find_if(layout.rows, [&](std::size_t index) {
            return kindOf(contentAt(rows[index], column)) == Kind::Number;
        });
        units.push_back(first == layout.rows.end() ? Unit() : unitOf(contentAt(rows[*first], column)));
    }
    return units;
}

/// The source's table with the image's values, or nothing if the image has another size.
std::optional<std::string> refilledTable(std::string_view carried, const Image& image, bool wantsTabs) {
    const Text source = decode(carried.substr(1));
    const char oldSeparator = findSeparator(source.utf8);
    const std::vector<Row> rows = splitRows(source.utf8, oldSeparator);
    const Layout layout = findLayout(rows, oldSeparator);
    if (std::ssize(layout.rows) != image.height() || std::ssize(layout.columns) != image.width())
        return std::nullopt;
    const char separator = wantsTabs                                      ? '\t'
                           : carried[0] == namedCsv || oldSeparator > ' ' ? oldSeparator
                           : layout.decimalMark == ','                    ? ';'
                                                                          : ',';
    const std::vector<Unit> units = unitsOf(rows, layout);

    Text result{{}, source.encoding, source.hasByteOrderMark};
    std::vector<double> values(image.width());
    for (std::size_t index = 0, y = 0; index < rows.size(); ++index) {
        const Row& row = rows[index];
        if (row.isComment && separator != oldSeparator && row.cells[0].find("sep=") <= 1)
            continue;
        std::vector<std::string> cells;
        for (const std::string_view cell : row.cells)
            cells.push_back(row.isComment ? std::string(cell) : labelCell(cell, separator != oldSeparator));
        if (y < layout.rows.size() && layout.rows[y] == index) {
            image.read(0, image.index(0, static_cast<int>(y++)), values);
            cells.resize(std::max(cells.size(), layout.columns.back() + 1));
            for (std::size_t x = 0; x < values.size(); ++x) {
                const std::size_t column = layout.columns[x];
                const double old = valueAt(row, column, layout.decimalMark);
                const bool isKept = column < row.cells.size() &&
                                    (old == values[x] || (std::isnan(old) && std::isnan(values[x])));
                std::string number =
                    isKept ? std::string(row.cells[column]) : spelled(values[x], image.type());
                if (!isKept && std::isfinite(values[x])) {
                    std::ranges::replace(number, '.', layout.decimalMark);
                    number = fmt::format("{}{}{}", units[x].before, number, units[x].after);
                }
                const bool needsQuotes =
                    number.find(separator) != std::string::npos && number.find('"') == std::string::npos;
                cells[column] = needsQuotes ? '"' + number + '"' : number;
            }
        }
        for (std::size_t i = 0; i < cells.size(); ++i)
            result.utf8.append(i > 0 ? 1 : 0, separator).append(cells[i]);
        result.utf8 += row.lineBreak;
    }
    return encode(result);
}

} // namespace

LoadedImage readCsv(InputFile& file, const ReadOptions&) {
    const std::string bytes = readWhole(file);
    const Text text = decode(bytes);
    const char separator = findSeparator(text.utf8);
    const std::vector<Row> rows = splitRows(text.utf8, separator);
    const Layout layout = findLayout(rows, separator);

    LoadedImage loaded{
        Image(checkedExtent(std::ssize(layout.columns), std::ssize(layout.rows)), SampleType::Float64),
        layout.notes};
    Image& image = loaded.image;
    std::vector<double> values(image.width());
    for (int y = 0; y < image.height(); ++y) {
        ReadStop::throwIfRequested();
        for (std::size_t x = 0; x < values.size(); ++x)
            values[x] = valueAt(rows[layout.rows[y]], layout.columns[x], layout.decimalMark);
        image.write(0, image.index(0, y), values);
    }
    Metadata& metadata = image.metadata();
    metadata.convention = Convention::Matrix;
    metadata.turn.transpose = true;
    metadata.carried.set(
        Carried::Table,
        (lowerCaseName(file.path()).find(".csv") != std::string::npos ? namedCsv : namedOtherwise) + bytes);
    return loaded;
}

void writeCsv(OutputFile& file, const Image& image) {
    const bool wantsTabs = file.isNamed(".tsv");
    if (const std::string_view table = image.metadata().carried.get(Carried::Table); !table.empty()) {
        if (const std::optional<std::string> text = refilledTable(table, image, wantsTabs))
            return file.write(*text);
    }
    std::vector<double> values(image.width());
    for (int y = 0; y < image.height(); ++y) {
        image.read(0, image.index(0, y), values);
        std::string line;
        for (const double value : values)
            line += spelled(value, image.type()) + (wantsTabs ? '\t' : ',');
        line.back() = '\n';
        file.write(line);
    }
}

} // namespace lacuna
