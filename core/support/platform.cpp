#include <lacuna/support/platform.h>

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <thread>

#ifdef __linux__
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/xattr.h>
#endif

namespace lacuna::platform {
namespace {

namespace fs = std::filesystem;

constexpr double kilobyte = 1024;

std::atomic<bool>& isPlain() {
    static std::atomic<bool> plain = std::getenv("LACUNA_PLAIN_POSIX") != nullptr;
    return plain;
}

/// The number after the word `key` in a file of the kernel's, or the first if that is empty.
std::optional<double> numberIn(const fs::path& path, std::string_view key = {}, double unit = 1) {
    std::ifstream file(path);
    for (std::string word; !key.empty() && file >> word && word != key;) {
    }
    std::uint64_t number = 0;
    return !isPlain() && file >> number ? std::optional(unit * static_cast<double>(number)) : std::nullopt;
}

/// Any group from the process's own up to the root may have a limit. Cached files give way, so they do not
/// count as used.
double roomInControlGroup() {
    double room = INFINITY;
    std::ifstream groups("/proc/self/cgroup");
    std::string line;
    while (std::getline(groups, line) && !line.starts_with("0::/")) {
    }
    if (!groups)
        return room;
    for (fs::path group = line.substr(4);; group = group.parent_path()) {
        const fs::path folder = "/sys/fs/cgroup" / group;
        if (const auto limit = numberIn(folder / "memory.max"))
            room = std::min(room, *limit - numberIn(folder / "memory.stat", "anon").value_or(0));
        if (group.empty())
            return room;
    }
}

} // namespace

void usePlainPosix(bool plain) {
    isPlain() = plain;
}

int usableCores() {
#ifdef __linux__
    if (cpu_set_t cores; !isPlain() && sched_getaffinity(0, sizeof cores, &cores) == 0)
        return std::max(1, CPU_COUNT(&cores));
#endif
    return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

fs::path programFolder() {
    std::error_code ignored;
    return isPlain() ? fs::path() : fs::read_symlink("/proc/self/exe", ignored).parent_path();
}

double freeMemory() {
    return std::min(roomInControlGroup(),
                    numberIn("/proc/meminfo", "MemAvailable:", kilobyte).value_or(INFINITY) +
                        numberIn("/proc/meminfo", "SwapFree:", kilobyte).value_or(0));
}

std::optional<double> addressSpaceInUse() {
    return numberIn("/proc/self/status", "VmSize:", kilobyte);
}

std::optional<double> dataInUse() {
    return numberIn("/proc/self/status", "VmData:", kilobyte);
}

void adviseHugePages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
    if (!isPlain())
        madvise(block, bytes, MADV_HUGEPAGE);
#endif
}

int openUnnamed([[maybe_unused]] const fs::path& folder, [[maybe_unused]] mode_t mode) {
#ifdef __linux__
    if (!isPlain() && access("/proc/self/fd", X_OK) == 0)
        return open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
#endif
    return -1;
}

std::string pathOfUnnamed(int descriptor) {
    return "/proc/self/fd/" + std::to_string(descriptor);
}

bool nameUnnamed(int descriptor, const fs::path& name) {
    return linkat(AT_FDCWD, pathOfUnnamed(descriptor).c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) ==
           0;
}

bool renameIfAbsent(const fs::path& from, const fs::path& to) {
#ifdef __linux__
    // Some network file systems do not know the flag.
    if (!isPlain()) {
        const bool renamed = renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0;
        if (renamed || (errno != EINVAL && errno != ENOSYS))
            return renamed;
    }
#endif
    if (link(from.c_str(), to.c_str()) == 0)
        return unlink(from.c_str()) == 0;
    // FAT has no links either.
    if (errno == EEXIST || access(to.c_str(), F_OK) == 0) {
        errno = EEXIST;
        return false;
    }
    return std::rename(from.c_str(), to.c_str()) == 0;
}

bool exchange([[maybe_unused]] const fs::path& one, [[maybe_unused]] const fs::path& other) {
#ifdef __linux__
    if (!isPlain())
        return renameat2(AT_FDCWD, one.c_str(), AT_FDCWD, other.c_str(), RENAME_EXCHANGE) == 0;
#endif
    errno = ENOTSUP;
    return false;
}

bool openPipe(int* ends) {
#ifdef __linux__
    if (!isPlain())
        return pipe2(ends, O_CLOEXEC) == 0;
#endif
    return pipe(ends) == 0 && fcntl(ends[0], F_SETFD, FD_CLOEXEC) == 0 &&
           fcntl(ends[1], F_SETFD, FD_CLOEXEC) == 0;
}

void copyAccessList([[maybe_unused]] const fs::path& from, [[maybe_unused]] int to) {
#ifdef __linux__
    constexpr const char* accessList = "system.posix_acl_access";
    std::string list(1 << 16, '\0');
    const ssize_t size = getxattr(from.c_str(), accessList, list.data(), list.size());
    if (size <= 0 || fsetxattr(to, accessList, list.data(), size, 0) != 0)
        fremovexattr(to, accessList);
#endif
}

void endWithParent() {
#ifdef __linux__
    if (!isPlain())
        prctl(PR_SET_PDEATHSIG, SIGTERM);
#endif
}

std::string trustedVariable(const char* name) {
    const char* value = getuid() == geteuid() && getgid() == getegid() ? std::getenv(name) : nullptr;
    return value != nullptr ? value : "";
}

} // namespace lacuna::platform
