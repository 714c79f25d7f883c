#include <lacuna/io/formats/voxels/place.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/reader/decoders.h>
#include <lacuna/io/reader/memory_cap.h>
#include <lacuna/io/reader/scratch_copy.h>
#include <lacuna/io/samples.h>

#include <minc.h>

#include <cmath>

// libminc's first interface reads both MINC 1 (netCDF) and MINC 2 (HDF5).

namespace lacuna {
namespace {

namespace fs = std::filesystem;

int checked(int result) {
    if (result < 0)
        throw Error("the file is truncated or damaged, or is netCDF or HDF5 data but not a MINC image");
    return result;
}

/// The last value of each variable in a netCDF file, as its bytes.
std::vector<std::uint64_t> lastValues(const ScratchCopy& copy) {
    int file = 0;
    int variables = 0;
    checked(nc_open(copy.path(), NC_NOWRITE, &file) == NC_NOERR ? 0 : -1);
    nc_inq_nvars(file, &variables);
    std::vector<std::uint64_t> values(variables);
    for (int variable = 0; variable < variables; ++variable) {
        int count = 0;
        nc_inq_varndims(file, variable, &count);
        std::vector<int> dimensions(count);
        nc_inq_vardimid(file, variable, dimensions.data());
        std::vector<std::size_t> last(count);
        for (int i = 0; i < count; ++i) {
            nc_inq_dimlen(file, dimensions[i], &last[i]);
            --last[i];
        }
        nc_get_var1(file, variable, last.data(), &values[variable]);
    }
    nc_close(file);
    return values;
}

/// netCDF reads zeros past the end of a file. If bytes added at the end change any value, it was cut short.
void requireWhole(ScratchCopy& copy) {
    const std::vector<std::uint64_t> before = lastValues(copy);
    copy.append(std::string(1 << 22, '\xff'));
    if (lastValues(copy) != before)
        throwTruncated();
}

struct OpenFile {
    int id = 0;
    /// The most bytes of voxels that the file can hold.
    std::uint64_t room = 0;
};

/// Opens an unpacked copy under a plain name: libminc would pass the name of a packed file to a shell.
OpenFile openCopy(const fs::path& path) {
    InputFile input(path);
    ScratchCopy copy(input);
    const bool isNetCdf = input.text(3) == "CDF";
    const std::uint64_t size = copy.size();
    const MemoryCap cap(size);
    if (isNetCdf)
        requireWhole(copy);
    return {checked(miopen(isNetCdf ? copy.path() : copy.namedPath(), NC_NOWRITE)),
            size * (isNetCdf ? 1 : bestDeflateRatio)};
}

struct Dimension {
    /// Its place among the file's dimensions, slowest first.
    int place = 0;
    long length = 1;
    double step = 1;
    double start = 0;
    Vector3 cosines = {};
};

struct Layout {
    /// Fastest first.
    std::vector<Dimension> space;
    std::optional<Dimension> time;
    int count = 0;
    nc_type type = NC_BYTE;
};

Dimension spatialDimension(int file, const char* name, Dimension dimension) {
    dimension.cosines.at(name[0] - 'x') = 1;
    if (const int variable = ncvarid(file, name); variable >= 0) {
        miattget1(file, variable, MIstep, NC_DOUBLE, &dimension.step);
        miattget1(file, variable, MIstart, NC_DOUBLE, &dimension.start);
        miattget(file, variable, MIdirection_cosines, NC_DOUBLE, 3, dimension.cosines.data(), nullptr);
    }
    return dimension;
}

Dimension timeDimension(int file, const char* name, Dimension dimension) {
    dimension.step = 0;
    if (const int variable = ncvarid(file, name); variable >= 0 && std::string_view(name) == MItime)
        miattget1(file, variable, MIstep, NC_DOUBLE, &dimension.step);
    return dimension;
}

Layout readLayout(int file, int image) {
    Layout layout;
    std::array<int, MAX_VAR_DIMS> ids = {};
    checked(ncvarinq(file, image, nullptr, &layout.type, &layout.count, ids.data(), nullptr));
    for (int place = layout.count - 1; place >= 0; --place) {
        std::array<char, MAX_NC_NAME + 1> text = {};
        Dimension dimension{place};
        checked(ncdiminq(file, ids.at(place), text.data(), &dimension.length));
        const std::string_view name = text.data();
        if (name == MIxspace || name == MIyspace || name == MIzspace)
            layout.space.push_back(spatialDimension(file, text.data(), dimension));
        else if (!layout.time && name != MIvector_dimension)
            layout.time = timeDimension(file, text.data(), dimension);
        else if (dimension.length != 1)
            throw Error("MINC images with vectors or more than four dimensions are not supported");
    }
    if (layout.space.size() < 2 || layout.space.size() > 3)
        throw Error("the MINC image does not have two or three dimensions in space");
    return layout;
}

void setGeometry(std::vector<Dimension> space, Metadata& metadata) {
    if (space.size() == 2)
        space.push_back({.cosines = cross(space[0].cosines, space[1].cosines)});
    std::vector<Vector3> steps;
    Vector3 origin = {};
    for (int axis = 0; axis < 3; ++axis) {
        metadata.spacing[axis] = space[axis].step;
        steps.push_back(plus({}, space[axis].step, space[axis].cosines));
        origin = plus(origin, space[axis].start, space[axis].cosines);
    }
    metadata.affine = affineOf(steps, origin);
    metadata.spacingInMillimetres = true;
}

} // namespace

LoadedImage decodeMinc(const Request& request) {
    // Failures are to be returned, not to end the process.
    set_ncopts(0);
    const auto [file, room] = openCopy(request.path);
    const int variable = checked(ncvarid(file, MIimage));
    const Layout layout = readLayout(file, variable);
    const std::vector<Dimension>& space = layout.space;
    const Extent extent =
        checkedExtent(space[0].length, space[1].length, space.size() == 3 ? space[2].length : 1);
    const long frames = layout.time ? layout.time->length : 1;
    checkFrame(request.frame, frames);
    if (extent.count() * nctypelen(layout.type) > room / frames)
        throwTruncated();

    // Each slice may have its own scale, so the real values are read.
    const bool needsDouble = layout.type == NC_DOUBLE || layout.type == NC_INT;
    Image image(extent, needsDouble ? SampleType::Float64 : SampleType::Float32);
    const int conversion = miicv_create();
    miicv_setint(conversion, MI_ICV_TYPE, needsDouble ? NC_DOUBLE : NC_FLOAT);
    miicv_setint(conversion, MI_ICV_DO_NORM, 1);
    checked(miicv_attach(conversion, file, variable));
    std::vector<long> start(layout.count, 0);
    std::vector<long> count(layout.count, 1);
    for (const Dimension& dimension : space)
        count[dimension.place] = dimension.length;
    if (layout.time)
        start[layout.time->place] = request.frame;
    checked(miicv_get(conversion, start.data(), count.data(), image.bytes(0).data()));
    miicv_free(conversion);
    miclose(file);
    setGeometry(space, image.metadata());
    if (frames > 1 && std::isnormal(layout.time->step))
        image.metadata().timeStep = std::abs(layout.time->step);
    return {std::move(image), {}, static_cast<int>(frames)};
}

} // namespace lacuna
