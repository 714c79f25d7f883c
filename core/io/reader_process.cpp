#include <lacuna/io/formats/formats.h>
#include <lacuna/io/reader_reply.h>
#include <lacuna/support/text.h>

#include <fmt/core.h>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>

// DICOM and MINC are decoded by the program in reader/, so that a crash in their libraries is only an error.

namespace lacuna {
namespace {

namespace fs = std::filesystem;

std::atomic<const char*> packageReader = nullptr;

std::vector<fs::path> readerPlaces() {
    if (const char* chosen = secure_getenv("LACUNA_READER"); chosen != nullptr && *chosen != '\0')
        return {chosen};
    std::vector<fs::path> places;
    std::error_code error;
    if (const fs::path folder = fs::read_symlink("/proc/self/exe", error).parent_path(); !error)
        places = {folder / "lacuna-reader", folder / LACUNA_READER_FROM_BIN};
    if (const char* known = packageReader)
        places.emplace_back(known);
    else
        places.insert(places.end(), {LACUNA_READER_BUILT, LACUNA_READER_INSTALLED});
    return places;
}

std::string findReader() {
    const std::vector<fs::path> places = readerPlaces();
    for (const fs::path& place : places) {
        if (access(place.c_str(), X_OK) == 0)
            return place.string();
    }
    throw Error(
        fmt::format("DICOM and MINC need the program lacuna-reader, which is not at {}; install it, or "
                    "set LACUNA_READER to its path",
                    places.back().string()));
}

class ReaderProcess {
public:
    explicit ReaderProcess(std::array<std::string, 4> words) {
        std::array<int, 2> ends = {};
        if (pipe2(ends.data(), O_CLOEXEC) != 0)
            throwCannotStart(errno);
        posix_spawn_file_actions_t actions;
        posix_spawn_file_actions_init(&actions);
        posix_spawn_file_actions_adddup2(&actions, ends[1], replyDescriptor);
        for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
            posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
        const std::array<char*, 5> arguments = {words[0].data(), words[1].data(), words[2].data(),
                                                words[3].data()};
        const int error = posix_spawn(&process_, arguments[0], &actions, nullptr, arguments.data(), environ);
        posix_spawn_file_actions_destroy(&actions);
        close(ends[1]);
        pipe_ = ends[0];
        if (error != 0) {
            close(pipe_);
            throwCannotStart(error);
        }
    }
    /// Closing the pipe ends a reader that still has something to say.
    ~ReaderProcess() {
        close(pipe_);
        while (waitpid(process_, nullptr, 0) < 0 && errno == EINTR) {
        }
    }
    ReaderProcess(const ReaderProcess&) = delete;
    ReaderProcess& operator=(const ReaderProcess&) = delete;

    /// False if the reader ended first.
    bool receive(std::span<std::byte> bytes) const {
        while (!bytes.empty()) {
            const ssize_t count = read(pipe_, bytes.data(), bytes.size());
            if (count == 0 || (count < 0 && errno != EINTR))
                return false;
            bytes = bytes.subspan(std::max<ssize_t>(count, 0));
        }
        return true;
    }

private:
    [[noreturn]] static void throwCannotStart(int error) {
        throw Error("cannot start lacuna-reader: " + std::generic_category().message(error));
    }

    pid_t process_ = 0;
    int pipe_ = -1;
};

LoadedImage runReader(const std::string& format, const fs::path& path, int frame) {
    const ReaderProcess reader({findReader(), format, std::to_string(frame), path.string()});
    const auto receive = [&](std::span<std::byte> bytes) {
        if (!reader.receive(bytes))
            throw Error(fmt::format(
                "the {} data is truncated or damaged: the decoder could not get through it", format));
    };
    ReaderReply reply;
    receive(std::as_writable_bytes(std::span(&reply, 1)));
    if (reply.version != ReaderReply().version)
        throw Error("lacuna-reader is from another version of Lacuna");
    std::string text(reply.textSize, '\0');
    receive(std::as_writable_bytes(std::span(text)));
    if (reply.failed)
        throw Error(text);

    LoadedImage loaded{Image(reply.extent, reply.type, reply.channels), split(text, '\n'), reply.frames};
    loaded.notes.pop_back();
    loaded.image.metadata() = {.slope = reply.slope,
                               .intercept = reply.intercept,
                               .lowIsWhite = reply.lowIsWhite,
                               .spacing = reply.spacing,
                               .spacingInMillimetres = reply.spacingInMillimetres,
                               .affine = reply.affine,
                               .timeStep = reply.timeStep};
    for (int channel = 0; channel < reply.channels; ++channel)
        receive(loaded.image.bytes(channel));
    return loaded;
}

} // namespace

bool setReaderPath(const char* path) noexcept {
    packageReader = path;
    return true;
}

LoadedImage readDicom(const fs::path& path, const ReadOptions& options) {
    return runReader("DICOM", path, options.frame);
}

LoadedImage readMinc(InputFile& file, const ReadOptions& options) {
    return runReader("MINC", file.path(), options.frame);
}

} // namespace lacuna
