#pragma once

#include <string>
#include <string_view>
#include <vector>

// From the bytes of a table to its cells.

namespace lacuna::csv {

struct Text {
    std::string utf8;
    /// The file's encoding, by iconv's name for it.
    std::string encoding = "UTF-8";
    bool hasByteOrderMark = false;
};

/// Throws Error if the bytes are not text.
Text decode(std::string_view bytes);
std::string encode(const Text& text);

struct Row {
    /// From 1, as an editor counts.
    int line = 0;
    /// As they are written, with their quotes. A comment is one cell.
    std::vector<std::string_view> cells;
    std::string_view lineBreak;
    bool isComment = false;
};

/// A tab, a semicolon, a bar, a comma, or ' ' for any run of spaces: the one that explains most as numbers.
char findSeparator(std::string_view text);

std::vector<Row> splitRows(std::string_view text, char separator);

/// A cell without its quotes and the spaces around it. A quote within it is still doubled.
std::string_view contentOf(std::string_view cell);

} // namespace lacuna::csv
