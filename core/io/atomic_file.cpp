#include <lacuna/io/atomic_file.h>

#include <lacuna/io/input_file.h>
#include <lacuna/io/output_file.h>

namespace lacuna {

void checkWritable(const std::filesystem::path& path, Overwrite overwrite) {
    aboutFile(path, [&] { const OutputFile trial(path, overwrite); });
}

void writeFile(const std::filesystem::path& path, std::string_view content, Overwrite overwrite) {
    aboutFile(path, [&] {
        OutputFile file(path, overwrite);
        file.write(content);
        file.commit();
    });
}

std::string readFile(const std::filesystem::path& path) {
    return aboutFile(path, [&] {
        std::error_code ignored;
        InputFile file(path, std::filesystem::file_size(path, ignored));
        return file.text(file.size());
    });
}

} // namespace lacuna
