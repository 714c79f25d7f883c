#pragma once

#include <lacuna/support/setting.h>

#include <exception>
#include <optional>
#include <stdexcept>
#include <string>

namespace lacuna {

/// A bad file or a run that cannot go on. The message is one line that names the cause.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
    /// For a message that ends in a remedy, with the setting that applies it.
    Error(const std::string& message, std::optional<Setting> setting)
        : std::runtime_error(message), setting_(setting) {}

    std::optional<Setting> setting() const { return setting_; }

private:
    std::optional<Setting> setting_;
};

/// A request that is wrong whatever the files hold: an unknown name, or a value out of its range.
class UsageError : public Error {
public:
    using Error::Error;
};

/// One line for the user about any exception, including running out of memory. It ends in the name of an
/// Error's setting.
std::string describe(const std::exception& error);

/// The same fault as an Error that starts with its subject, which is usually a file.
Error errorAbout(const std::string& subject, const std::exception& error);

} // namespace lacuna
