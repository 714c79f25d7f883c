#include <lacuna/io/reader_process.h>

#include <lacuna/io/image_file.h>
#include <lacuna/io/read_stop.h>
#include <lacuna/io/reader_reply.h>
#include <lacuna/support/error.h>
#include <lacuna/support/platform.h>

#include <fmt/format.h>

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <utility>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

/// How long a cancel may go unnoticed.
constexpr int cancelMilliseconds = 20;

std::atomic<const char*> packageReader = nullptr;

std::vector<fs::path> readerPlaces() {
    if (const std::string chosen = platform::trustedVariable("LACUNA_READER"); !chosen.empty())
        return {chosen};
    std::vector<fs::path> places;
    if (const fs::path folder = platform::programFolder(); !folder.empty())
        places = {folder / "lacuna-reader", folder / LACUNA_READER_FROM_BIN};
    if (const char* known = packageReader)
        places.emplace_back(known);
    else
        places.insert(places.end(), {LACUNA_READER_BUILT, LACUNA_READER_INSTALLED});
    return places;
}

std::string findReader(const std::string& format) {
    const std::vector<fs::path> places = readerPlaces();
    for (const fs::path& place : places) {
        if (access(place.c_str(), X_OK) == 0)
            return place.string();
    }
    throw Error(fmt::format("{} files need the program lacuna-reader, which is not at {}; install it, or "
                            "set LACUNA_READER to its path",
                            format, places.back().string()));
}

[[noreturn]] void throwCannotStart(int error) {
    throw Error("cannot start lacuna-reader: " + std::generic_category().message(error));
}

int statusOf(pid_t process) {
    int status = 0;
    while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
    }
    return status;
}

/// Whether the signal is one that a decoder brings on itself, by crashing or by never ending.
bool isCrash(int signal) {
    return signal == SIGSEGV || signal == SIGBUS || signal == SIGABRT || signal == SIGFPE ||
           signal == SIGXCPU;
}

} // namespace

bool setReaderPath(const char* path) noexcept {
    packageReader = path;
    return true;
}

ReaderProcess::ReaderProcess(const std::string& format, const std::vector<std::string>& arguments)
    : ReaderProcess(format) {
    std::vector<std::string> words = {findReader(format), format};
    words.insert(words.end(), arguments.begin(), arguments.end());
    std::vector<char*> pointers(words.size() + 1);
    std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
    std::array<int, 2> ends = {};
    if (!platform::openPipe(ends.data()))
        throwCannotStart(errno);
    pipe_ = ends[0];
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], replyDescriptor);
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
        posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
    pid_t process = 0;
    const int error = posix_spawn(&process, pointers[0], &actions, nullptr, pointers.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (error != 0)
        throwCannotStart(error);
    process_ = process;

    std::uint32_t version = 0;
    receive(std::as_writable_bytes(std::span(&version, 1)));
    if (version != replyVersion)
        throw Error("lacuna-reader is from another version of Lacuna");
    hasStarted_ = true;
}

ReaderProcess::~ReaderProcess() {
    close(pipe_);
    // Unlike SIGKILL, this lets the reader remove a temporary file.
    if (process_ != 0 && kill(process_, SIGTERM) == 0)
        statusOf(process_);
}

void ReaderProcess::receive(std::span<std::byte> bytes) {
    while (!bytes.empty()) {
        ReadStop::throwIfRequested();
        if (pollfd waited = {pipe_, POLLIN}; poll(&waited, 1, cancelMilliseconds) <= 0)
            continue;
        const ssize_t count = read(pipe_, bytes.data(), bytes.size());
        if (count == 0 || (count < 0 && errno != EINTR))
            throwEnded();
        bytes = bytes.subspan(std::max<ssize_t>(count, 0));
    }
}

void ReaderProcess::throwEnded() {
    const int status = statusOf(std::exchange(process_, 0));
    if (WIFSIGNALED(status) && (!hasStarted_ || !isCrash(WTERMSIG(status))))
        throw Error(fmt::format("lacuna-reader was {} before it had read the file; try again",
                                WTERMSIG(status) == SIGKILL
                                    ? "killed, perhaps for lack of memory,"
                                    : fmt::format("stopped by signal {}", WTERMSIG(status))));
    if (!hasStarted_)
        throw Error(fmt::format("lacuna-reader did not start (exit status {}); it may lack a library, or be "
                                "from another version of Lacuna",
                                WEXITSTATUS(status)));
    throw Error(
        fmt::format("the {} data is truncated or damaged: the decoder could not get through it", format_));
}

} // namespace lacuna
