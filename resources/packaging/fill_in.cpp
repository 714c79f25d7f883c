// Run by the build: `fill-in TEMPLATE OUTPUT` puts the table of formats and the commands' declarations into
// the package's files.

#include "resources/packaging/parts.h"

#include <lacuna/io/formats/table.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

namespace {

using namespace lacuna;

std::string typeList(std::string_view before, std::string_view after) {
    std::string list;
    for (const Codec& codec : codecs()) {
        for (const std::string& type : codec.mediaTypes)
            list.append(before).append(type).append(after);
    }
    return list;
}

/// Desktops know the picture formats and the registered types already.
std::string definitions() {
    std::string text;
    for (const Codec& codec : codecs()) {
        if (!codec.mediaTypes.at(0).starts_with("application/x-"))
            continue;
        text += fmt::format("  <mime-type type=\"{}\">\n    <comment>{} file</comment>\n",
                            codec.mediaTypes[0], codec.name);
        for (const std::string& extension : codec.extensions)
            text += fmt::format("    <glob pattern=\"*{}\"/>\n", extension);
        text += "  </mime-type>\n";
    }
    return text;
}

} // namespace

int main(int count, char** arguments) {
    if (count != 3)
        return 2;
    std::string text = readFile(arguments[1]);
    for (const auto& [mark, content] : {std::pair("@TYPES@", typeList("", ";")),
                                        {"@TYPE_ELEMENTS@\n", typeList("    <mediatype>", "</mediatype>\n")},
                                        {"@DEFINITIONS@\n", definitions()},
                                        {"@FORMATS@", formatNames()},
                                        {"@VERSION@", std::string(version())},
                                        {"@SECTIONS@\n", packaging::manualSections()},
                                        {"@BASH_CASES@\n", packaging::bashCases()},
                                        {"@ZSH_CASES@\n", packaging::zshCases()}}) {
        if (const std::size_t at = text.find(mark); at != std::string::npos)
            text.replace(at, std::string_view(mark).size(), content);
    }
    writeFile(arguments[2], text, Overwrite::Allow);
}
