#include <lacuna/support/error.h>

#include <algorithm>
#include <new>

namespace lacuna {

std::string describe(const std::exception& error) {
    if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr)
        return "not enough memory";
    std::string line = error.what();
    std::ranges::replace_if(
        line, [](unsigned char letter) { return letter < ' '; }, ' ');
    line.erase(line.find_last_not_of(' ') + 1);
    return line;
}

} // namespace lacuna
