#include <lacuna/support/memory.h>

#include <lacuna/support/error.h>

#include <fmt/core.h>

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <limits>
#include <memory>
#include <optional>

namespace lacuna {
namespace {

constexpr double kilobyte = 1024;

/// The number after the word `key`, or the first if that is empty.
std::optional<double> numberIn(const std::filesystem::path& path, std::string_view key = {}) {
    std::ifstream file(path);
    for (std::string word; !key.empty() && file >> word && word != key;) {
    }
    std::uint64_t number = 0;
    return file >> number ? std::optional(static_cast<double>(number)) : std::nullopt;
}

/// Any group from the process's own up to the root may have a limit. Cached files give way, so they do not
/// count as used.
double roomInControlGroup() {
    double room = std::numeric_limits<double>::infinity();
    std::ifstream groups("/proc/self/cgroup");
    std::string line;
    while (std::getline(groups, line) && !line.starts_with("0::/")) {
    }
    if (!groups)
        return room;
    for (std::filesystem::path group = line.substr(4);; group = group.parent_path()) {
        const std::filesystem::path folder = "/sys/fs/cgroup" / group;
        if (const auto limit = numberIn(folder / "memory.max"))
            room = std::min(room, *limit - numberIn(folder / "memory.stat", "anon").value_or(0));
        if (group.empty())
            return room;
    }
}

std::string inWords(double bytes) {
    return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6) : fmt::format("{:.1f} GB", bytes / 1e9);
}

} // namespace

std::size_t availableMemory() {
    double room = roomInControlGroup();
    if (const auto free = numberIn("/proc/meminfo", "MemAvailable:"))
        room = std::min(room, kilobyte * (*free + numberIn("/proc/meminfo", "SwapFree:").value_or(0)));
    for (const auto& [resource, used] :
         {std::pair(RLIMIT_AS, "VmSize:"), std::pair(RLIMIT_DATA, "VmData:")}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
            room = std::min(room, static_cast<double>(limit.rlim_cur) -
                                      kilobyte * numberIn("/proc/self/status", used).value_or(0));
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
        madvise(block, bytes / hugePage * hugePage, MADV_HUGEPAGE);
}

} // namespace lacuna
