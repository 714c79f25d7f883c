#include "tests/io/scratch.h"

#include <lacuna/io/output_file.h>
#include <lacuna/support/parallel.h>

#include <QTest>

#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <csignal>

using namespace lacuna;
using namespace lacuna::test;
using namespace std::string_literals;
namespace fs = std::filesystem;

namespace {

/// The descriptors for which these calls fail, as they do when a network drive fills up.
int failingSync = -1;
int failingClose = -1;
int syncedFolders = 0;

int resultOf(long result, bool fails) {
    errno = fails ? EIO : errno;
    return fails ? -1 : static_cast<int>(result);
}

} // namespace

extern "C" int fsync(int descriptor) {
    struct stat status = {};
    syncedFolders += fstat(descriptor, &status) == 0 && S_ISDIR(status.st_mode) ? 1 : 0;
    return resultOf(syscall(SYS_fsync, descriptor), descriptor == failingSync);
}

extern "C" int close(int descriptor) {
    return resultOf(syscall(SYS_close, descriptor), descriptor == failingClose);
}

class WritingTest : public QObject {
    Q_OBJECT

    Scratch scratch_;

    bool survives(const Image& image, const std::string& extension) {
        const Image back = scratch_.load(scratch_.encode(image, extension)).image;
        return back.sameSamples(image);
    }

    /// The notes of saving one row, and the values that come back.
    std::pair<std::string, Values> save(SampleType type, const Values& row, const std::string& extension) {
        const fs::path path = scratch_ / ("saved" + extension);
        const Notes notes =
            writeImage(path, imageOf({static_cast<int>(row.size()), 1}, type, row), Overwrite::Allow);
        return {joined(notes), valuesOf(readImage(path).image)};
    }

    static auto fileCount(const fs::path& folder) {
        return std::distance(fs::directory_iterator(folder), {});
    }

private slots:
    void keepsEveryBitWhereTheFormatAllows() {
        for (int code = 0; code <= static_cast<int>(SampleType::Float64); ++code) {
            const auto type = static_cast<SampleType>(code);
            for (const char* extension : {".tif", ".npy", ".nii", ".nii.gz"})
                QVERIFY2(survives(randomImage({7, 5}, type), extension), extension);
            for (const char* extension : {".tif", ".nii"})
                QVERIFY2(survives(randomImage({7, 5, 3}, type), extension), extension);
        }
        for (const int channels : {1, 3}) {
            QVERIFY(survives(randomImage({7, 5}, SampleType::UInt8, channels), ".bmp"));
            QVERIFY(survives(randomImage({7, 5}, SampleType::UInt8, channels), ".nii"));
            for (const SampleType type : {SampleType::UInt8, SampleType::UInt16}) {
                QVERIFY(survives(randomImage({7, 5}, type, channels), ".pnm"));
                for (const bool alpha : {false, true}) {
                    QVERIFY(survives(randomImage({7, 5}, type, channels, alpha), ".png"));
                    QVERIFY(survives(randomImage({7, 5}, type, channels, alpha), ".tif"));
                }
            }
        }
    }

    void compressesAlikeOnAnyNumberOfThreads() {
        const Image image = randomImage({1500, 1501}, SampleType::UInt16);
        for (const char* extension : {".png", ".nii.gz"}) {
            setThreadCount(1);
            const std::string alone = scratch_.encode(image, extension);
            setThreadCount(3);
            QVERIFY(scratch_.encode(image, extension) == alone);
            QVERIFY(scratch_.load(alone).image.sameSamples(image));
        }
    }

    void keepsPixelSizeAndColourProfile() {
        Image image = randomImage({4, 4}, SampleType::UInt8, 3);
        image.metadata() = {
            .colourProfile = "profile", .spacing = {0.1, 0.2, 1}, .spacingInMillimetres = true};
        for (const std::string extension : {".png", ".tif", ".jpg", ".bmp"}) {
            const Metadata back = scratch_.load(scratch_.encode(image, extension)).image.metadata();
            QVERIFY(std::abs(back.spacing[0] - 0.1) + std::abs(back.spacing[1] - 0.2) < 1e-6);
            if (extension == ".tif" || extension == ".jpg")
                QCOMPARE(back.colourProfile, "profile"s);
        }
    }

    void saysWhatAFormatLosesAndNeverClips() {
        QCOMPARE(save(SampleType::Float32, {-2, 9}, ".tif"), std::pair(""s, Values{-2, 9}));
        QCOMPARE(save(SampleType::Int16, {0, 3000}, ".png").second, (Values{0, 3000}));
        const auto stretched = save(SampleType::Int16, {-1000, 0, 4000}, ".png");
        VERIFY_MENTIONS(stretched.first, "loses depth or range");
        QCOMPARE(stretched.second, (Values{0, 13107, 65535}));
        QCOMPARE(save(SampleType::Float64, {0.2, 0.4}, ".bmp").second, (Values{51, 102}));
        QCOMPARE(save(SampleType::Float64, {0, 1, 1.25}, ".bmp").second, (Values{0, 204, 255}));
        VERIFY_MENTIONS(save(SampleType::UInt16, {0, 60000}, ".bmp").first, "loses depth or range");
        VERIFY_MENTIONS(save(SampleType::Float32, {1, NAN}, ".png").first, "NaN");
        VERIFY_MENTIONS(save(SampleType::UInt8, {1, 2}, ".jpg").first, "lossy");
        const Image layer = randomImage({2, 2}, SampleType::UInt8, 3, true);
        VERIFY_MENTIONS(joined(writeImage(scratch_ / "layer.bmp", layer, Overwrite::Refuse)), "alpha");
    }

    void checksTheOutputBeforehand() {
        const auto complaint = [&](const std::string& name, const Extent& extent = {2, 2}, int channels = 1) {
            return errorOf([&] { checkImageOutput(scratch_ / name, extent, channels, Overwrite::Refuse); });
        };
        scratch_.put("check/old.png", "old");
        QCOMPARE(complaint("check/new.png"), ""s);
        VERIFY_MENTIONS(complaint("check/old.png"), "exists already");
        VERIFY_MENTIONS(complaint("check"), "folder");
        VERIFY_MENTIONS(complaint("check/absent/new.png"), "does not exist");
        VERIFY_MENTIONS(complaint("check/new.mnc"), "no format that can be written");
        VERIFY_MENTIONS(complaint("check/new.png", {2, 2, 2}), "cannot hold a 2x2x2 volume");
        VERIFY_MENTIONS(complaint("check/new.pgm", {2, 2}, 3), "colour");
        QCOMPARE(fileCount(scratch_ / "check"), 1);
    }

    void leavesTheOldFileWhenTheDiskFills() {
        std::signal(SIGXFSZ, SIG_IGN);
        rlimit usual = {};
        getrlimit(RLIMIT_FSIZE, &usual);
        const Image image = randomImage({300, 300}, SampleType::UInt8);
        for (const FileFormat& format : fileFormats()) {
            for (const std::string& extension : format.writable ? format.extensions : Notes()) {
                // A header that is alone has its samples in a larger file, and DICOM's identifiers vary in
                // length.
                const std::size_t needed =
                    std::max(scratch_.encode(image, extension).size(), std::size_t(1000)) -
                    (format.name == "DICOM" ? 30 : 0);
                for (const std::size_t room : {std::size_t(4), needed / 2, needed - 1}) {
                    const fs::path path = scratch_.put("full" + extension + "/old" + extension, "old");
                    const rlimit tight = {room, usual.rlim_max};
                    setrlimit(RLIMIT_FSIZE, &tight);
                    const std::string message = errorOf([&] { writeImage(path, image, Overwrite::Allow); });
                    setrlimit(RLIMIT_FSIZE, &usual);
                    VERIFY_MENTIONS(message, "old" + extension + ": cannot write: File too large");
                    QCOMPARE(readFile(path), "old"s);
                    QCOMPARE(fileCount(path.parent_path()), 1);
                }
            }
        }
    }

    void leavesTheOldFileWhenKilled() {
        const fs::path path = scratch_.put("killed/old.png", "old");
        const pid_t child = fork();
        if (child == 0) {
            OutputFile file(path, Overwrite::Allow);
            file.write("half of the new");
            raise(SIGKILL);
        }
        int status = 0;
        waitpid(child, &status, 0);
        QVERIFY(WIFSIGNALED(status));
        QCOMPARE(readFile(path), "old"s);
    }

    void sparesAFileThatAppearsMeanwhile() {
        OutputFile file(scratch_ / "race", Overwrite::Refuse);
        scratch_.put("race", "theirs");
        VERIFY_MENTIONS(errorOf([&] { file.commit(); }), "exists already");
        QCOMPARE(readFile(scratch_ / "race"), "theirs"s);
    }

    void reportsAFailureThatComesLate() {
        const fs::path path = scratch_.put("late/old", "old");
        for (int* call : {&failingSync, &failingClose}) {
            const std::string message = errorOf([&] {
                OutputFile file(path, Overwrite::Allow);
                file.write("new");
                *call = file.descriptor();
                file.commit();
            });
            *call = -1;
            VERIFY_MENTIONS(message, "cannot write: Input/output error");
            QCOMPARE(readFile(path), "old"s);
            QCOMPARE(fileCount(path.parent_path()), 1);
        }
        syncedFolders = 0;
        writeFile(scratch_ / "late/new", "new", Overwrite::Refuse);
        QCOMPARE(syncedFolders, 1);
    }

    void keepsTheOwner() {
        const fs::path path = scratch_.put("owned", "old");
        if (chown(path.c_str(), 1234, 5678) != 0)
            QSKIP("only root can give a file away");
        writeFile(path, "new", Overwrite::Allow);
        struct stat status = {};
        stat(path.c_str(), &status);
        QCOMPARE(std::pair(status.st_uid, status.st_gid), std::pair(1234U, 5678U));
    }

    void keepsLinksAndPermissions() {
        const fs::path target = scratch_.put("linked/target", "old");
        fs::permissions(target, fs::perms::owner_read | fs::perms::owner_write);
        fs::create_symlink("linked/target", scratch_ / "link");
        writeFile(scratch_ / "link", "new", Overwrite::Allow);
        QCOMPARE(readFile(target), "new"s);
        QCOMPARE(fs::status(target).permissions(), fs::perms::owner_read | fs::perms::owner_write);
    }
};

QTEST_APPLESS_MAIN(WritingTest)
#include "writing_test.moc"
