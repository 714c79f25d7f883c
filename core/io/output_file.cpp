#include <lacuna/io/output_file.h>

#include <lacuna/support/error.h>

#include <fmt/core.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <random>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

constexpr const char* existsAlready = "the file exists already (--force replaces it)";

/// Writing through a link replaces what it points to, and keeps the link.
fs::path followLinks(fs::path path) {
    std::error_code error;
    for (int hops = 0; hops < 40 && fs::is_symlink(path, error); ++hops)
        path = path.parent_path() / fs::read_symlink(path, error);
    return path;
}

fs::path folderOf(const fs::path& path) {
    return path.has_parent_path() ? path.parent_path() : ".";
}

fs::path temporaryName(const fs::path& target) {
    std::random_device random;
    return folderOf(target) / fmt::format(".lacuna-{:08x}{:08x}.part", random(), random());
}

void requireReplaceable(const fs::path& path, Overwrite overwrite) {
    if (path.empty())
        throw Error("the file name is empty");
    struct stat status = {};
    if (stat(path.c_str(), &status) != 0) {
        if (errno != ENOENT)
            throwWriteError();
        if (!fs::is_directory(folderOf(path)))
            throw Error(fmt::format("the folder {} does not exist", folderOf(path).string()));
        return;
    }
    if (!S_ISREG(status.st_mode))
        throw Error(S_ISDIR(status.st_mode) ? "this is a folder, not a file" : "this is not a regular file");
    if (overwrite == Overwrite::Refuse)
        throw Error(existsAlready);
    if (access(path.c_str(), W_OK) != 0)
        throwWriteError();
}

} // namespace

void throwWriteError() {
    throw Error("cannot write: " + std::generic_category().message(errno));
}

OutputFile::OutputFile(const fs::path& path, Overwrite overwrite)
    : target_(followLinks(path)), overwrite_(overwrite) {
    requireReplaceable(path, overwrite);
    // A file without a name leaves nothing behind even if the process is killed. Naming it needs /proc.
    if (access("/proc/self/fd", X_OK) == 0)
        descriptor_ = open(folderOf(target_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (descriptor_ < 0) {
        temporary_ = temporaryName(target_);
        descriptor_ = open(temporary_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    }
    if (descriptor_ < 0)
        throwWriteError();
}

OutputFile::~OutputFile() {
    close(descriptor_);
    if (!temporary_.empty())
        unlink(temporary_.c_str());
}

void OutputFile::write(std::span<const std::byte> bytes) {
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR)
            throwWriteError();
        bytes = bytes.subspan(std::max<ssize_t>(written, 0));
    }
}

void OutputFile::commit() {
    struct stat old = {};
    const bool replaces = stat(target_.c_str(), &old) == 0;
    if (replaces) {
        fchmod(descriptor_, old.st_mode & 0777);
        // The new content must be on the disk before the old is given up.
        if (fsync(descriptor_) != 0)
            throwWriteError();
    }
    if (temporary_.empty()) {
        const fs::path name = temporaryName(target_);
        const std::string self = fmt::format("/proc/self/fd/{}", descriptor_);
        if (linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0)
            throwWriteError();
        temporary_ = name;
    }
    const unsigned flags = overwrite_ == Overwrite::Refuse ? RENAME_NOREPLACE : 0;
    if (renameat2(AT_FDCWD, temporary_.c_str(), AT_FDCWD, target_.c_str(), flags) != 0) {
        if (flags != 0 && (errno == EEXIST || replaces))
            throw Error(existsAlready);
        // Some network file systems do not know the flag.
        if (errno != EINVAL || std::rename(temporary_.c_str(), target_.c_str()) != 0)
            throwWriteError();
    }
    temporary_.clear();
}

} // namespace lacuna
