#include <lacuna/support/memory.h>

#include <lacuna/support/error.h>
#include <lacuna/support/platform.h>

#include <fmt/format.h>

#include <sys/resource.h>

#include <algorithm>
#include <memory>

namespace lacuna {
namespace {

std::string inWords(double bytes) {
    return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6) : fmt::format("{:.1f} GB", bytes / 1e9);
}

} // namespace

std::size_t availableMemory() {
    double room = platform::freeMemory();
    for (const auto& [resource, used] :
         {std::pair(RLIMIT_AS, &platform::addressSpaceInUse), std::pair(RLIMIT_DATA, &platform::dataInUse)}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
            room = std::min(room, static_cast<double>(limit.rlim_cur) - used().value_or(0));
    }
    return static_cast<std::size_t>(std::clamp(room, 0.0, 1e18));
}

void requireMemory(double bytes, std::string_view task) {
    const auto available = static_cast<double>(availableMemory());
    if (bytes > available)
        throw Error(fmt::format("not enough memory: {} needs about {} more, and {} is free", task,
                                inWords(bytes), inWords(available)));
}

void preferHugePages(void* block, std::size_t bytes) {
    constexpr std::size_t hugePage = 2 << 20;
    if (bytes > 4 * hugePage && std::align(hugePage, hugePage, block, bytes) != nullptr)
        platform::adviseHugePages(block, bytes / hugePage * hugePage);
}

} // namespace lacuna
