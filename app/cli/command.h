#pragma once

#include <lacuna/support/error.h>

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

// Commands are plain values, so that CLI11, which is slow to compile, is confined to main.cpp.

namespace lacuna::cli {

struct Option {
    /// "--mask", "-o,--output", or a bare name for a positional argument. The last one is its key in
    /// Arguments.
    std::string names;
    /// What the value is called in the help, such as "FILE". Empty for a flag.
    std::string value;
    std::string help;
    bool required = false;
    bool repeatable = false;
    /// What a shell offers for the value, if `value` does not spell that out.
    std::vector<std::string> words;
};
using Options = std::vector<Option>;

Options operator+(Options options, const Options& more);

/// The key in Arguments of the positional arguments that come right after an option's value.
inline std::string followersOf(const std::string& option) {
    return "after " + option;
}

/// What the user gave, by key. The getters throw UsageError naming the option.
class Arguments {
public:
    explicit Arguments(std::map<std::string, std::vector<std::string>> given) : given_(std::move(given)) {}

    bool has(const std::string& key) const { return given_.contains(key); }
    std::vector<std::string> all(const std::string& key) const;
    /// A copy in which the key has just this value.
    Arguments with(const std::string& key, const std::string& value) const;
    std::optional<std::string> text(const std::string& key) const;
    std::optional<double> number(const std::string& key) const;
    std::optional<std::uint64_t> count(const std::string& key, std::uint64_t most = 1'000'000'000) const;

    /// The value as `parser` reads it, with the option's name put before any complaint.
    template <class Parser>
    auto parsed(const std::string& key, Parser parser) const
        -> std::optional<decltype(parser(std::string()))> {
        try {
            return has(key) ? std::optional(parser(*text(key))) : std::nullopt;
        } catch (const UsageError& error) {
            throw UsageError(key + ": " + error.what());
        }
    }

private:
    std::map<std::string, std::vector<std::string>> given_;
};

struct Command {
    std::string name;
    std::string help;
    Options options;
    /// Returns the exit status. An Error ends the program with 1 and a UsageError with 2.
    std::function<int(const Arguments&)> run;
};

} // namespace lacuna::cli
