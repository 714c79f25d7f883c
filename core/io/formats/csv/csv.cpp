#include <lacuna/io/formats/csv/entries.h>
#include <lacuna/io/formats/csv/layout.h>
#include <lacuna/io/formats/csv/numbers.h>
#include <lacuna/io/formats/formats.h>
#include <lacuna/io/read_stop.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/memory.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <cmath>
#include <utility>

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

/// A spreadsheet knows nothing of comments, and splits such a line into cells like any other.
std::string commentLine(std::string_view comment) {
    std::string line(comment);
    for (std::size_t at = 0; (at = line.find_first_of(",;\t", at)) != std::string::npos;) {
        at = line.find_first_not_of(" \"", at + 1);
        if (at != std::string::npos && line.find_first_of("=+-@", at) == at &&
            kindOf(trimmed(std::string_view(line).substr(at, line.find_first_of(",;\t\"", at) - at))) ==
                Kind::Text)
            line.insert(at, 1, '\'');
    }
    return line;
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

/// Writes the lines of a table again, with its own separator unless the new file's name asks for another.
class Rewriter {
public:
    Rewriter(const Text& source, char oldSeparator, char separator, char decimalMark, SampleType type)
        : result_{{}, source.encoding, source.hasByteOrderMark}, changes_(separator != oldSeparator),
          separator_(separator), decimalMark_(decimalMark), type_(type) {}

    /// Starts a line with the cells of an old one.
    void begin(const Row& row) {
        for (const std::string_view cell : row.cells)
            cells_.push_back(row.isComment ? commentLine(cell) : labelCell(cell, changes_));
    }

    /// A number that has not changed keeps its spelling.
    void set(const Row& row, std::size_t column, double value, Unit unit) {
        const double old = valueAt(row, column, decimalMark_);
        const bool isKept =
            column < row.cells.size() && (old == value || (std::isnan(old) && std::isnan(value)));
        std::string number = isKept ? std::string(row.cells[column]) : spelled(value, type_);
        if (!isKept && std::isfinite(value)) {
            std::ranges::replace(number, '.', decimalMark_);
            number = fmt::format("{}{}{}", unit.before, number, unit.after);
        }
        const bool needsQuotes =
            number.find(separator_) != std::string::npos && number.find('"') == std::string::npos;
        cells_.resize(std::max(cells_.size(), column + 1));
        cells_[column] = needsQuotes ? '"' + number + '"' : number;
    }

    void end(std::string_view lineBreak) {
        const bool namesOldSeparator = changes_ && cells_.size() == 1 && cells_[0].find("sep=") <= 1;
        for (std::size_t i = 0; !namesOldSeparator && i < cells_.size(); ++i)
            result_.utf8.append(i > 0 ? 1 : 0, separator_).append(cells_[i]);
        result_.utf8 += namesOldSeparator ? "" : lineBreak;
        cells_.clear();
    }

    std::string bytes() const { return encode(result_); }

private:
    Text result_;
    bool changes_;
    char separator_;
    char decimalMark_;
    SampleType type_;
    std::vector<std::string> cells_;
};

void rewrite(const std::vector<Row>& rows, const Layout& layout, const Image& image, Rewriter& out) {
    const std::vector<Unit> units = unitsOf(rows, layout);
    std::vector<double> values(image.width());
    for (std::size_t index = 0, y = 0; index < rows.size(); ++index) {
        out.begin(rows[index]);
        if (y < layout.rows.size() && layout.rows[y] == index) {
            image.read(0, image.index(0, static_cast<int>(y++)), values);
            for (std::size_t x = 0; x < values.size(); ++x)
                out.set(rows[index], layout.columns[x], values[x], units[x]);
        }
        out.end(rows[index].lineBreak);
    }
}

/// Unless the table has open lines, each place that has gained a value gets a line, after the last entry.
void rewrite(const std::vector<Row>& rows, const Entries& entries, const Image& image, Rewriter& out) {
    const std::size_t cell = entries.firstCell + 2;
    const Unit unit = unitsOf(rows, {entries.lines, {cell}}).front();
    Plane values = image.plane();
    for (std::size_t index = 0, entry = 0; index < rows.size(); ++index) {
        out.begin(rows[index]);
        if (entry < entries.lines.size() && entries.lines[entry] == index) {
            const auto [x, y] = entries.places[entry++];
            out.set(rows[index], cell, std::exchange(values(x, y), NAN), unit);
        }
        const bool appends = index == entries.lines.back() && !entries.hasOpenLines();
        Row added{.cells = std::vector<std::string_view>(appends ? rows[index].cells.size() : 0)};
        for (std::size_t i = 0; appends && i < values.size(); ++i) {
            if (std::isnan(values[i]))
                continue;
            out.end(rows[entries.lines.front()].lineBreak);
            added.cells[cell - 2] = entries.rowNames[i / entries.columnNames.size()];
            added.cells[cell - 1] = entries.columnNames[i % entries.columnNames.size()];
            out.begin(added);
            out.set(added, cell, values[i], unit);
        }
        out.end(rows[index].lineBreak);
    }
}

/// The source's table with the image's values, or nothing if the image has another size.
std::optional<std::string> refilledTable(std::string_view carried, const Image& image, bool wantsTabs) {
    const Text source = decode(carried.substr(1));
    const char oldSeparator = findSeparator(source.utf8);
    const std::vector<Row> rows = splitRows(source.utf8, oldSeparator);
    const auto rewritten = [&](const auto& where, std::size_t height,
                               std::size_t width) -> std::optional<std::string> {
        if (std::cmp_not_equal(height, image.height()) || std::cmp_not_equal(width, image.width()))
            return std::nullopt;
        const char separator = wantsTabs                                      ? '\t'
                               : carried[0] == namedCsv || oldSeparator > ' ' ? oldSeparator
                               : where.decimalMark == ','                     ? ';'
                                                                              : ',';
        Rewriter out(source, oldSeparator, separator, where.decimalMark, image.type());
        rewrite(rows, where, image, out);
        return out.bytes();
    };
    if (const std::optional<Entries> entries = findEntries(rows, oldSeparator))
        return rewritten(*entries, entries->rowNames.size(), entries->columnNames.size());
    const Layout layout = findLayout(rows, oldSeparator);
    return rewritten(layout, layout.rows.size(), layout.columns.size());
}

LoadedImage readMatrix(const std::vector<Row>& rows, char separator) {
    if (const std::optional<Entries> entries = findEntries(rows, separator))
        return {matrixOf(*entries),
                {fmt::format("each line is taken as a row, a column and a value, in a matrix of {} rows and "
                             "{} columns; {}",
                             entries->rowNames.size(), entries->columnNames.size(),
                             entries->hasOpenLines() ? "only the lines that are there are written back"
                                                     : "a place that is filled gets a new line")}};
    const Layout layout = findLayout(rows, separator);
    Image image(checkedExtent(std::ssize(layout.columns), std::ssize(layout.rows)), SampleType::Float64);
    std::vector<double> values(image.width());
    for (int y = 0; y < image.height(); ++y) {
        ReadStop::throwIfRequested();
        for (std::size_t x = 0; x < values.size(); ++x)
            values[x] = valueAt(rows[layout.rows[y]], layout.columns[x], layout.decimalMark);
        image.write(0, image.index(0, y), values);
    }
    return {std::move(image), layout.notes};
}

} // namespace

LoadedImage readCsv(InputFile& file, const ReadOptions&) {
    const std::string bytes = readWhole(file);
    const Text text = decode(bytes);
    const char separator = findSeparator(text.utf8);
    LoadedImage loaded = readMatrix(splitRows(text.utf8, separator), separator);
    Metadata& metadata = loaded.image.metadata();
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
