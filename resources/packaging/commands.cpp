#include "resources/packaging/parts.h"

#include "app/cli/commands.h"

#include <lacuna/io/input_file.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace lacuna::packaging {
namespace {

using namespace cli;

/// Puts a backslash before each of some letters.
std::string escaped(std::string_view text, std::string_view letters) {
    std::string safe;
    for (const char letter : text)
        safe.append(letters.find(letter) != letters.npos ? 1 : 0, '\\').push_back(letter);
    return safe;
}

/// Within single quotes.
std::string quotable(const std::string& text) {
    return fmt::format("{}", fmt::join(split(text, '\''), R"('\'')"));
}

bool isPositional(const Option& option) {
    return !option.names.starts_with('-');
}

bool takesFile(const Option& option) {
    return option.value == "FILE" || option.value == "PATH";
}

/// Those that the declaration lists, or that its value's name spells out, as in "off|auto|SIGMA".
std::string wordsFor(const Option& option) {
    std::vector<std::string> words = option.words.empty() ? split(option.value, '|') : option.words;
    std::erase_if(words, [](const std::string& word) { return word != lowerCase(word); });
    return fmt::format("{}", fmt::join(words, " "));
}

} // namespace

std::string manualSections() {
    std::string text;
    for (const Command& command : allCommands()) {
        text += fmt::format(".SS {}\n{}.\n", command.name, escaped(command.help, "-"));
        for (const Option& option : command.options) {
            const std::string names =
                escaped(fmt::format("{}", fmt::join(split(option.names, ','), ", ")), "-");
            const std::string value =
                option.value.empty() || isPositional(option) ? "" : " \\fI" + option.value + "\\fR";
            text += fmt::format(".TP\n\\fB{}\\fR{}\n\\&{}.{}{}\n", names, value, escaped(option.help, "-"),
                                option.required ? " Required." : "",
                                option.repeatable ? " May be repeated." : "");
        }
    }
    return text;
}

std::string bashCases() {
    std::string values;
    std::string options;
    std::string commands;
    for (const Command& command : allCommands()) {
        std::string names;
        for (const Option& option : command.options) {
            for (const std::string& name :
                 isPositional(option) ? std::vector<std::string>() : split(option.names, ',')) {
                names += name + ' ';
                if (!option.value.empty())
                    values += fmt::format("    {}/{}/*) {} ;;\n", command.name, name,
                                          takesFile(option) ? "return" : "words='" + wordsFor(option) + "'");
            }
        }
        options += fmt::format("    {}/*/-*) words='{}--help' ;;\n", command.name, names);
        for (const Option& option : command.options) {
            if (isPositional(option) && !takesFile(option))
                options += fmt::format("    {}/*) words='{}' ;;\n", command.name, wordsFor(option));
        }
        commands += command.name + ' ';
    }
    return values + options + fmt::format("    /*) words='{}--help --version' ;;\n", commands);
}

std::string zshCases() {
    std::string text;
    std::string commands;
    for (const Command& command : allCommands()) {
        commands += fmt::format(" '{}:{}'", command.name, quotable(command.help));
        text += fmt::format("{})\n    _arguments '--help[Print the options]'", command.name);
        for (const Option& option : command.options) {
            const std::string words = wordsFor(option);
            const std::string action = takesFile(option) ? "_files" : words.empty() ? " " : "(" + words + ")";
            const std::string value =
                option.value.empty() ? "" : ":" + escaped(option.value, ":") + ":" + action;
            for (const std::string& name : split(option.names, ',')) {
                const std::string flag =
                    isPositional(option) ? "" : name + "[" + escaped(option.help, "[]:`") + "]";
                text +=
                    fmt::format(" \\\n        '{}{}'", option.repeatable ? "*" : "", quotable(flag + value));
            }
        }
        text += "\n    ;;\n";
    }
    return text +
           fmt::format("'')\n    local commands=({})\n    _describe command commands\n    ;;\n", commands);
}

} // namespace lacuna::packaging
