#include <lacuna/io/reader/scratch_copy.h>

#include <lacuna/support/platform.h>

#include <fmt/format.h>

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <random>

namespace lacuna {
namespace {

std::atomic<const char*> nameInUse = nullptr;

void removeAndEnd(int signal) {
    if (const char* name = nameInUse)
        unlink(name);
    std::signal(signal, SIG_DFL);
    std::raise(signal);
}

std::filesystem::path temporaryFolder() {
    const std::string chosen = platform::trustedVariable("TMPDIR");
    return chosen.empty() ? "/tmp" : chosen;
}

[[noreturn]] void throwCannotCopy() {
    throw Error(fmt::format("cannot write a temporary copy in {}: {}", temporaryFolder().string(),
                            std::generic_category().message(errno)));
}

void chooseName(std::string& name) {
    std::random_device random;
    name = temporaryFolder() / fmt::format("lacuna-{:08x}{:08x}", random(), random());
    nameInUse = name.c_str();
    for (const int signal :
         {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGXFSZ, SIGSEGV, SIGBUS, SIGABRT, SIGFPE}) {
        if (std::signal(signal, removeAndEnd) == SIG_IGN)
            std::signal(signal, SIG_IGN);
    }
}

} // namespace

ScratchCopy::ScratchCopy() : descriptor_(platform::openUnnamed(temporaryFolder(), 0600)) {
    path_ = platform::pathOfUnnamed(descriptor_);
    if (descriptor_ >= 0)
        return;
    chooseName(name_);
    path_ = name_;
    descriptor_ = open(name_.c_str(), O_CREAT | O_EXCL | O_RDWR, 0600);
}

ScratchCopy::ScratchCopy(InputFile& file) : ScratchCopy() {
    if (descriptor_ < 0)
        throwCannotCopy();
    for (std::string part; !(part = file.text(1 << 20)).empty();)
        append(part);
    file.seek(0);
}

ScratchCopy::~ScratchCopy() {
    if (!name_.empty())
        unlink(name_.c_str());
    nameInUse = nullptr;
    close(descriptor_);
}

const char* ScratchCopy::namedPath() {
    if (name_.empty()) {
        chooseName(name_);
        if (!platform::nameUnnamed(descriptor_, name_))
            throwCannotCopy();
    }
    return name_.c_str();
}

void ScratchCopy::append(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
        if (written < 0)
            throwCannotCopy();
        bytes.remove_prefix(written);
        size_ += written;
    }
}

} // namespace lacuna
