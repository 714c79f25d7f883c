#include <lacuna/io/output_file.h>

#include <lacuna/io/input_file.h>
#include <lacuna/support/platform.h>

#include <fmt/format.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <random>
#include <utility>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuseToReplace() {
    throw Error("the file exists already; choose another name, or have it replaced", Setting::Overwrite);
}

/// Writing through a link replaces what it points to, and keeps the link.
fs::path followLinks(fs::path path) {
    std::error_code error;
    for (int hops = 0; hops < 40 && fs::is_symlink(path, error); ++hops)
        path = path.parent_path() / fs::read_symlink(path, error);
    return path;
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
        refuseToReplace();
    if (access(path.c_str(), W_OK) != 0)
        throwWriteError();
}

} // namespace

void throwWriteError() {
    throw Error("cannot write: " + std::generic_category().message(errno));
}

fs::path folderOf(const fs::path& path) {
    return path.has_parent_path() ? path.parent_path() : ".";
}

fs::path temporaryName(const fs::path& folder) {
    std::random_device random;
    return folder / fmt::format(".lacuna-{:08x}{:08x}.part", random(), random());
}

void inheritAccess(int descriptor, const fs::path& old) {
    struct stat status = {};
    if (stat(old.c_str(), &status) != 0)
        return;
    const bool keepsGroup = fchown(descriptor, status.st_uid, status.st_gid) == 0 ||
                            fchown(descriptor, static_cast<uid_t>(-1), status.st_gid) == 0;
    platform::copyAccessList(old, descriptor);
    mode_t mode = status.st_mode & (S_ISDIR(status.st_mode) ? 07777 : 0777);
    // Another group gets no more than everyone had.
    if (!keepsGroup)
        mode &= ~S_IRWXG | (mode & S_IRWXO) << 3;
    // FAT and some network file systems have no permissions to set.
    fchmod(descriptor, mode);
}

void syncFolder(const fs::path& folder) {
    // A folder may allow writing but not opening, and some file systems cannot sync one.
    const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    const int error = fsync(descriptor) == 0 ? 0 : errno;
    close(descriptor);
    if (error != 0 && error != EINVAL && error != ENOTSUP)
        throw Error("it is written, but may not outlast a power cut: " +
                    std::generic_category().message(error));
}

OutputFile::OutputFile(const fs::path& path, Overwrite overwrite)
    : path_(path), target_(followLinks(path)), overwrite_(overwrite) {
    requireReplaceable(path, overwrite);
    descriptor_ = platform::openUnnamed(folderOf(target_), 0666);
    if (descriptor_ < 0) {
        temporary_ = temporaryName(folderOf(target_));
        descriptor_ = open(temporary_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    }
    if (descriptor_ < 0)
        throwWriteError();
    inheritAccess(target_);
}

OutputFile::~OutputFile() {
    if (descriptor_ >= 0)
        close(descriptor_);
    if (!temporary_.empty())
        unlink(temporary_.c_str());
}

bool OutputFile::isNamed(std::string_view extension) const {
    return lowerCaseName(path_).ends_with(extension);
}

void OutputFile::write(std::span<const std::byte> bytes) {
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR)
            throwWriteError();
        bytes = bytes.subspan(std::max<ssize_t>(written, 0));
    }
}

OutputFile& OutputFile::addCompanion(const fs::path& path) {
    companion_ = aboutFile(path.filename(), [&] { return std::make_unique<OutputFile>(path, overwrite_); });
    return *companion_;
}

void OutputFile::inheritAccess(const fs::path& old) {
    lacuna::inheritAccess(descriptor_, old);
}

void OutputFile::commit() {
    finishContent();
    if (companion_)
        companion_->commit();
    takeName();
    syncFolder(folderOf(target_));
}

/// A full disk or a lost server may show only here, so nothing old is given up before.
void OutputFile::finishContent() {
    if (fsync(descriptor_) != 0 && errno != EINVAL && errno != ENOTSUP)
        throwWriteError();
    if (temporary_.empty()) {
        const fs::path name = temporaryName(folderOf(target_));
        if (!platform::nameUnnamed(descriptor_, name))
            throwWriteError();
        temporary_ = name;
    }
    if (close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR)
        throwWriteError();
}

void OutputFile::takeName() {
    const bool refuses = overwrite_ == Overwrite::Refuse;
    if (refuses ? !platform::renameIfAbsent(temporary_, target_)
                : std::rename(temporary_.c_str(), target_.c_str()) != 0) {
        if (refuses && errno == EEXIST)
            refuseToReplace();
        throwWriteError();
    }
    temporary_.clear();
}

} // namespace lacuna
