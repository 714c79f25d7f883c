#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/formats/matlab.h>
#include <lacuna/io/privacy.h>
#include <lacuna/io/reader/decoders.h>
#include <lacuna/io/reader/matlab_classes.h>
#include <lacuna/io/reader/matlab_elements.h>
#include <lacuna/io/reader/memory_cap.h>
#include <lacuna/io/reader/scratch_copy.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <matio.h>

#include <cmath>
#include <cstring>
#include <utility>

namespace lacuna {
namespace {

using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

/// matio tells of damaged data only through its log.
bool hasComplained = false;

void check(bool succeeded) {
    if (!succeeded || hasComplained)
        throw Error("the MATLAB file is truncated or damaged");
}

std::string nameOf(const matvar_t& variable) {
    return variable.name != nullptr ? variable.name : "";
}

/// The lengths without the ones at the end, as MATLAB counts them.
std::vector<std::int64_t> sidesOf(const matvar_t& variable) {
    std::vector<std::int64_t> sides;
    for (int i = 0; variable.dims != nullptr && i < variable.rank; ++i)
        sides.push_back(static_cast<std::int64_t>(std::min<std::size_t>(variable.dims[i], INT64_MAX)));
    while (sides.size() > 2 && sides.back() == 1)
        sides.pop_back();
    return sides;
}

bool isMatrix(const matvar_t& variable) {
    const std::vector<std::int64_t> sides = sidesOf(variable);
    return variable.class_type >= MAT_C_SPARSE && variable.class_type <= MAT_C_UINT64 &&
           !nameOf(variable).empty() && std::ranges::count(sides, 0) == 0 &&
           std::ranges::count_if(sides, [](std::int64_t side) { return side > 1; }) >= 2;
}

Image readSparse(const matvar_t& variable, Image image) {
    const auto* sparse = static_cast<const mat_sparse_t*>(variable.data);
    check(sparse->njc == image.height() + 1U && sparse->jc != nullptr);
    const bool isBytes = variable.data_type == MAT_T_UINT8;
    if (!isBytes && variable.data_type != MAT_T_DOUBLE)
        throw Error("sparse matrices are read only if they are double or logical");
    for (int column = 0; column < image.height(); ++column) {
        for (std::size_t i = sparse->jc[column]; i < sparse->jc[column + 1]; ++i) {
            check(i < sparse->nir && i < sparse->ndata &&
                  sparse->ir[i] < static_cast<unsigned>(image.width()));
            const double value = isBytes ? static_cast<const std::uint8_t*>(sparse->data)[i]
                                         : static_cast<const double*>(sparse->data)[i];
            image.write(0, image.index(static_cast<int>(sparse->ir[i]), column), {&value, 1});
        }
    }
    return image;
}

LoadedImage readMatrix(mat_t* file, matvar_t& variable, int frame, std::uint64_t fileSize) {
    std::vector<std::int64_t> sides = sidesOf(variable);
    if (variable.isComplex != 0)
        throw Error(fmt::format("{} is complex; save its magnitude, or its real and imaginary parts apart",
                                excerpt(nameOf(variable))));
    if (sides.size() > 4)
        throw Error(
            fmt::format("{} is {}-D; it must be 2-D to 4-D", excerpt(nameOf(variable)), sides.size()));
    sides.resize(4, 1);
    const bool isSparse = variable.class_type == MAT_C_SPARSE;
    if (isSparse && Mat_GetVersion(file) == MAT_FT_MAT4)
        throw Error("sparse matrices are not read from version 4 of the format; save it with -v7");
    const bool isColour = sides[2] == 3;
    const Extent extent = checkedExtent(sides[0], sides[1], isColour ? 1 : sides[2]);
    const std::uint64_t count = extent.count() * (isColour ? 3 : 1);
    const bool isPacked =
        variable.compression != MAT_COMPRESSION_NONE || Mat_GetVersion(file) == MAT_FT_MAT73;
    if (!isSparse &&
        (sides[3] > INT32_MAX || count > fileSize * (isPacked ? bestDeflateRatio : 1) / sides[3]))
        throwTruncated();
    checkFrame(frame, sides[3]);

    const auto* code = std::ranges::find(matlabClasses, isSparse ? MAT_C_DOUBLE : variable.class_type);
    LoadedImage loaded{Image(extent, static_cast<SampleType>(code - matlabClasses.begin()), isColour ? 3 : 1),
                       {},
                       static_cast<int>(sides[3])};
    Image& image = loaded.image;
    const std::size_t size = count * sampleSize(image.type());
    check(Mat_VarReadDataAll(file, &variable) == 0 && variable.data != nullptr);
    if (isSparse) {
        image = readSparse(variable, std::move(image));
        loaded.notes.push_back(
            "the matrix is sparse, and the entries that it leaves out are read as 0, not as missing");
    } else {
        check(variable.nbytes == size * sides[3]);
        std::memcpy(image.bytes(0).data(), static_cast<const char*>(variable.data) + frame * size, size);
    }
    // The first index runs fastest, and counts the rows.
    if (!extent.isVolume())
        image = gather(image, turned(plainWalk(extent), {.transpose = true}));
    if (isColour) {
        loaded.notes.push_back("the array's three planes are taken as red, green and blue");
    } else {
        image.metadata().convention = Convention::Matrix;
        image.metadata().indexedXFirst = extent.isVolume();
        image.metadata().turn.transpose = !extent.isVolume();
    }
    return loaded;
}

bool hasNan(const Image& image) {
    std::vector<double> row(image.width());
    for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
        image.read(0, first, row);
        if (std::ranges::any_of(row, [](double value) { return std::isnan(value); }))
            return true;
    }
    return false;
}

/// Whether a variable, or anything in it, has a private name or text. The coordinates of a map's whole grid
/// are data.
bool holdsPrivate(const matvar_t& variable, std::string_view name, int depth = 0) {
    constexpr int deepest = 16;
    constexpr std::size_t fewNumbers = 3;
    const bool nests = variable.class_type == MAT_C_STRUCT || variable.class_type == MAT_C_CELL;
    std::string text;
    if (variable.class_type == MAT_C_CHAR && variable.data != nullptr)
        text.assign(static_cast<const char*>(variable.data), variable.nbytes);
    std::erase(text, '\0');
    const bool isGrid = variable.class_type >= MAT_C_DOUBLE && variable.class_type <= MAT_C_UINT64 &&
                        variable.nbytes > fewNumbers * variable.data_size;
    if (depth > deepest || isPrivate(isGrid ? "" : name, asUtf8(text)))
        return true;
    const auto* parts = static_cast<matvar_t* const*>(variable.data);
    for (std::size_t i = 0; nests && parts != nullptr && i < variable.nbytes / sizeof(void*); ++i) {
        if (parts[i] != nullptr && holdsPrivate(*parts[i], nameOf(*parts[i]), depth + 1))
            return true;
    }
    return false;
}

/// Their headers alone.
std::vector<Variable> variablesOf(mat_t* file, std::uint64_t fileSize) {
    const MemoryCap cap(fileSize);
    std::vector<Variable> variables;
    if (Mat_GetVersion(file) != MAT_FT_MAT73) {
        while (matvar_t* next = Mat_VarReadNextInfo(file))
            variables.emplace_back(next, Mat_VarFree);
        check(!variables.empty());
        return variables;
    }
    // matio complains of objects, which need not keep a matrix beside them from being read.
    std::size_t count = 0;
    const auto* names = Mat_GetDir(file, &count);
    for (const char* name : std::span(names, count)) {
        if (matvar_t* next = name != nullptr ? Mat_VarReadInfo(file, name) : nullptr)
            variables.emplace_back(next, Mat_VarFree);
    }
    if (std::exchange(hasComplained, false) &&
        std::ranges::none_of(variables, [](const Variable& each) { return isMatrix(*each); }))
        throw Error(
            "the MATLAB file is truncated, or has variables that cannot be read; save the matrix with -v7");
    return variables;
}

/// Of several matrices, the only one that is not logical, or else the only one that has gaps.
template <class Read>
std::size_t choose(const std::vector<Variable>& variables, Read read) {
    std::vector<std::size_t> matrices;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < variables.size(); ++i) {
        if (isMatrix(*variables[i])) {
            matrices.push_back(i);
            names.push_back(excerpt(nameOf(*variables[i])));
        }
    }
    if (matrices.empty())
        throw Error("no numeric matrix was found outside structs and cells; save one by itself, with -v7");
    if (matrices.size() > 1)
        std::erase_if(matrices, [&](std::size_t i) {
            return variables[i]->isLogical != 0 || variables[i]->isComplex != 0;
        });
    if (matrices.size() > 1)
        std::erase_if(matrices, [&](std::size_t i) { return !hasNan(read(i, 0).image); });
    if (matrices.size() != 1)
        throw Error(fmt::format("the file holds several matrices, and it is not clear whether {} is meant; "
                                "save that one by itself",
                                alternatives(names)));
    return matrices[0];
}

} // namespace

LoadedImage decodeMatlab(const Request& request) {
    InputFile input(request.path);
    std::optional<ScratchCopy> copy;
    const bool isHdf5 = input.text(10) == "MATLAB 7.3";
    input.seek(0);
    if (input.isCompressed() || (isHdf5 && hasUnendedClassNames(request.path.c_str())))
        copy.emplace(input);
    if (copy && isHdf5)
        endClassNames(copy->namedPath());
    const std::uint64_t size = copy ? copy->size() : input.size();
    Mat_LogInitFunc("lacuna-reader",
                    [](int level, auto) { hasComplained |= level <= (MATIO_LOG_LEVEL_CRITICAL); });
    const std::unique_ptr<mat_t, int (*)(mat_t*)> file(
        Mat_Open(copy ? copy->namedPath() : request.path.c_str(), MAT_ACC_RDONLY), Mat_Close);
    copy.reset();
    if (!file)
        throw Error("this is not a MATLAB file, or it is truncated or damaged");
    std::optional<MatlabElements> elements;
    if (Mat_GetVersion(file.get()) == MAT_FT_MAT5)
        elements.emplace(input, size);

    const std::vector<Variable> variables = variablesOf(file.get(), size);
    const auto read = [&](std::size_t index, int frame) {
        const Variable variable(Mat_VarReadInfo(file.get(), variables[index]->name), Mat_VarFree);
        check(variable != nullptr && isMatrix(*variable));
        return readMatrix(file.get(), *variable, frame, size);
    };
    const std::size_t chosen = choose(variables, read);
    LoadedImage loaded = read(chosen, request.frame);
    if (elements && elements->count() != variables.size())
        elements.reset();
    if (elements && variables[chosen]->class_type != MAT_C_SPARSE)
        check(
            elements->holds(chosen, loaded.image.extent().count() * loaded.image.channels() * loaded.frames));
    Carried& carried = loaded.image.metadata().carried;
    carried.set(Carried::MatlabName, nameOf(*variables[chosen]));
    if (variables.size() > 1) {
        // Objects keep their content in a variable without a name, which the header points to.
        const bool hasObjects =
            std::ranges::any_of(variables, [](const Variable& each) { return nameOf(*each).empty(); });
        const auto keeps = [&](std::size_t index) {
            const MemoryCap cap(size);
            const Variable other(Mat_VarRead(file.get(), variables[index]->name), Mat_VarFree);
            if (other && !holdsPrivate(*other, nameOf(*other)))
                return true;
            loaded.notes.push_back(excerpt(nameOf(*variables[index])) +
                                   " may hold a position or a patient's details, so no output will have it");
            return false;
        };
        carried.set(Carried::MatlabOthers, elements && !hasObjects ? elements->allBut(chosen, keeps) : "");
        loaded.notes.push_back(
            fmt::format("of the file's {} variables, {} is read{}", variables.size(),
                        excerpt(carried.get(Carried::MatlabName)),
                        carried.has(Carried::MatlabOthers) ? "" : "; no output will have the others"));
    }
    return loaded;
}

} // namespace lacuna
