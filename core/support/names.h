#pragma once

#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <array>
#include <string>
#include <string_view>

namespace lacuna {

/// The spellings of an enumeration whose values count from 0.
template <class Enum, std::size_t Count>
struct Names {
    std::string_view what;
    std::array<std::string_view, Count> spellings;

    std::string_view of(Enum value) const { return spellings.at(static_cast<std::size_t>(value)); }

    Enum parse(std::string_view name) const {
        for (std::size_t i = 0; i < Count; ++i) {
            if (spellings[i] == name)
                return static_cast<Enum>(i);
        }
        throw UsageError(std::string(what) + " must be " +
                         alternatives({spellings.begin(), spellings.end()}) + ", not '" + std::string(name) +
                         "'");
    }
};

} // namespace lacuna
