#pragma once

#include <exception>
#include <stdexcept>
#include <string>

namespace lacuna {

/// A bad file or a run that cannot go on. The message is one line that names the cause.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A request that is wrong whatever the files hold: an unknown name, or a value out of its range.
class UsageError : public Error {
public:
    using Error::Error;
};

/// One line for the user about any exception, including running out of memory.
std::string describe(const std::exception& error);

} // namespace lacuna
