#include <lacuna/io/output_folder.h>

#include <lacuna/io/formats/table.h>

#include <fmt/core.h>

#include <sys/stat.h>
#include <unistd.h>

#include <set>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view slicePrefix = "slice-";

bool isSliceFile(const fs::path& path, const std::string& extension) {
    const std::string stem = path.stem().string();
    return path.extension() == extension && stem.starts_with(slicePrefix) &&
           stem.find_first_not_of("0123456789", slicePrefix.size()) == std::string::npos;
}

/// Scanners' files often have no extension.
bool isOfSeries(const fs::path& path, const std::string& extension) {
    try {
        InputFile file(path);
        return recognise(file).extensions[0] == extension;
    } catch (const Error&) {
        return false;
    }
}

/// A scanner's files may have such names too, but they do not name Lacuna as their writer.
bool isEarlierResult(const fs::path& path, const std::string& extension) {
    return isSliceFile(path, extension) &&
           InputFile(path).text(1024).find(implementationUid) != std::string::npos;
}

fs::path withoutFinalSlash(const fs::path& folder) {
    return folder.has_filename() ? folder : folder.parent_path();
}

/// A hidden folder for files that are not all written yet. It lies in the target, or else beside it.
class Staging {
public:
    explicit Staging(const fs::path& target)
        : path_(temporaryName(fs::is_directory(target) ? target : folderOf(target))) {
        if (mkdir(path_.c_str(), 0777) != 0)
            throwWriteError();
    }
    ~Staging() {
        std::error_code ignored;
        fs::remove_all(path_, ignored);
    }
    Staging(const Staging&) = delete;
    Staging& operator=(const Staging&) = delete;

    const fs::path& path() const { return path_; }

private:
    fs::path path_;
};

void moveInto(const fs::path& folder, const Staging& staging, const std::string& extension) {
    std::set<fs::path> written;
    for (const fs::path& path : filesIn(staging.path())) {
        const fs::path target = folder / path.filename();
        if (std::rename(path.c_str(), target.c_str()) != 0)
            throwWriteError();
        written.insert(target);
    }
    // What is left of a longer series would make the folder hold two.
    for (const fs::path& path : filesIn(folder)) {
        if (isEarlierResult(path, extension) && !written.contains(path) && unlink(path.c_str()) != 0)
            throwWriteError();
    }
    syncFolder(folder);
}

} // namespace

void checkFolderOutput(const fs::path& folder, Overwrite overwrite, const std::string& extension) {
    const fs::path target = withoutFinalSlash(folder);
    if (target.empty())
        throw Error("the folder's name is empty");
    std::error_code ignored;
    if (fs::is_directory(target, ignored)) {
        for (const fs::path& path : filesIn(target)) {
            if (!isEarlierResult(path, extension) && isOfSeries(path, extension))
                throw Error(fmt::format("the folder holds {}, and a series needs a folder of its own",
                                        path.filename().string()));
            if (overwrite == Overwrite::Refuse)
                throw Error(
                    "the folder is not empty; choose another, or have an earlier result in it replaced",
                    Setting::Overwrite);
        }
    } else if (fs::exists(fs::symlink_status(target, ignored))) {
        throw Error("this is not a folder");
    } else if (!fs::is_directory(folderOf(target), ignored)) {
        throw Error(fmt::format("the folder {} does not exist", folderOf(target).string()));
    }
    const Staging trial(target);
}

void writeSliceFiles(const fs::path& folder, Overwrite overwrite, const std::string& extension, int count,
                     const std::function<void(OutputFile&, int)>& write) {
    checkFolderOutput(folder, overwrite, extension);
    const fs::path target = withoutFinalSlash(folder);
    const Staging staging(target);
    for (int number = 0; number < count; ++number) {
        const std::string name = fmt::format("{}{:04}{}", slicePrefix, number + 1, extension);
        OutputFile file(staging.path() / name, Overwrite::Refuse);
        file.inheritAccess(target / name);
        write(file, number);
        file.commit();
    }
    if (fs::is_directory(target))
        return moveInto(target, staging, extension);
    if (std::rename(staging.path().c_str(), target.c_str()) != 0)
        throwWriteError();
    syncFolder(folderOf(target));
}

} // namespace lacuna
