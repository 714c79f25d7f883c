#include <lacuna/io/formats/formats.h>
#include <lacuna/io/formats/nifti/meaning.h>
#include <lacuna/io/samples.h>

#include <fmt/format.h>

// nifti_clib's own loader turns NaN into 0 and prints its complaints, so only its header types and its
// arithmetic are used.

namespace lacuna {
namespace {

constexpr int firstCiftiIntent = 3000;

struct Voxels {
    Extent extent;
    int frames = 1;
    SampleType type = SampleType::UInt8;
    int samplesPerPixel = 1;

    std::uint64_t frameBytes() const { return extent.count() * sampleSize(type) * samplesPerPixel; }
};

template <class Header>
Voxels voxelsOf(const Header& header) {
    if (header.dim[0] < 1 || header.dim[0] > 7)
        throw Error(fmt::format("the NIfTI header claims {} dimensions", header.dim[0]));
    const auto side = [&](int axis) -> std::int64_t { return axis <= header.dim[0] ? header.dim[axis] : 1; };
    Voxels voxels{checkedExtent(side(1), side(2), side(3))};
    for (int axis = 4; axis <= 7; ++axis) {
        if (side(axis) < 0 || side(axis) > 100'000'000 / voxels.frames)
            throw Error(fmt::format("the NIfTI header claims {} steps along dimension {}", side(axis), axis));
        voxels.frames *= std::max(1, static_cast<int>(side(axis)));
    }
    if (const auto* code = std::ranges::find(niftiTypeCodes, header.datatype); code != niftiTypeCodes.end())
        voxels.type = static_cast<SampleType>(code - niftiTypeCodes.begin());
    else if (header.datatype == DT_RGB24 || header.datatype == DT_RGBA32)
        voxels.samplesPerPixel = header.datatype == DT_RGB24 ? 3 : 4;
    else
        throw Error(fmt::format("NIfTI voxels of type {} (code {}) are not supported",
                                nifti_datatype_string(header.datatype), header.datatype));
    return voxels;
}

/// Analyze 7.5, which has no magic, uses the bytes of the orientation for other things.
template <class Header>
void readMetadata(const Header& header, int version, bool isAnalyze, LoadedImage& loaded) {
    Metadata& metadata = loaded.image.metadata();
    if (std::isfinite(header.scl_slope) && header.scl_slope != 0 && loaded.image.channels() == 1) {
        metadata.slope = header.scl_slope;
        metadata.intercept = std::isfinite(header.scl_inter) ? header.scl_inter : 0;
    }
    metadata.spacing = {header.pixdim[1], header.pixdim[2], header.pixdim[3]};
    metadata.indexedXFirst = true;
    metadata.convention = Convention::RowsUp;
    NiftiFields& fields = metadata.nifti.emplace(NiftiFields{version, header.dim[0] <= 2 ? 2 : 3});
    for (int axis = 4; axis <= header.dim[0]; ++axis) {
        fields.frameCounts.at(axis - 4) = std::max(1, static_cast<int>(header.dim[axis]));
        fields.frameSteps.at(axis - 4) = header.pixdim[axis];
    }
    // A single volume may still name its repetition time.
    if (header.dim[0] < 4 && std::isfinite(header.pixdim[4]))
        fields.frameSteps[0] = header.pixdim[4];
    if (!isAnalyze) {
        fields.qformCode = std::max<int>(header.qform_code, 0);
        fields.sformCode = std::max<int>(header.sform_code, 0);
        fields.qform = qformOf(header);
        fields.quaternion = {header.quatern_b, header.quatern_c, header.quatern_d};
        fields.units = static_cast<unsigned char>(header.xyzt_units);
        fields.firstTime = header.toffset;
        metadata.spacingInMillimetres = XYZT_TO_SPACE(fields.units) == NIFTI_UNITS_MM;
    }
    const auto row = [](const auto& values) {
        return std::array<double, 4>{values[0], values[1], values[2], values[3]};
    };
    const std::string_view intent(header.intent_name, strnlen(header.intent_name, sizeof header.intent_name));
    const auto* named = std::ranges::find(niftiConventionNames, intent);
    if (fields.sformCode > 0)
        metadata.affine = Affine{row(header.srow_x), row(header.srow_y), row(header.srow_z)};
    else if (fields.qformCode > 0)
        metadata.affine = fields.qform;
    else if (!intent.empty() && named != niftiConventionNames.end())
        metadata.convention = static_cast<Convention>(named - niftiConventionNames.begin());
    else
        loaded.notes.emplace_back("the file gives no orientation, so left and right are not known");
}

Image readNextFrame(InputFile& file, const Voxels& voxels, std::endian order) {
    Image image = imageForPixels(voxels.extent, voxels.type, voxels.samplesPerPixel);
    if (voxels.samplesPerPixel == 1) {
        file.read(image.bytes(0));
        convertByteOrder(image.bytes(0), voxels.type, order);
    } else {
        std::vector<std::byte> row(image.width() * pixelSize(image));
        for (std::size_t first = 0; first < voxels.extent.count(); first += image.width()) {
            file.read(row);
            storePixels(image, first, row);
        }
    }
    return image;
}

/// One frame, or without a number all of them.
template <class Header>
std::vector<LoadedImage> readVersion(InputFile& file, int version, std::endian order,
                                     std::optional<int> frame) {
    Header header = {};
    file.read(std::as_writable_bytes(std::span(&header, 1)));
    if (order != std::endian::native)
        swap_nifti_header(&header, version);
    if (version == 2 && header.intent_code >= firstCiftiIntent && header.intent_code < firstCiftiIntent + 100)
        throw Error("this is a CIFTI file, which holds a table and not a volume");
    const Voxels voxels = voxelsOf(header);
    if (!(header.vox_offset >= 0 && header.vox_offset < 1e15))
        throw Error("the NIfTI header has no valid voxel offset");
    auto offset = static_cast<std::uint64_t>(header.vox_offset);

    const bool isAnalyze = NIFTI_VERSION(header) == 0;
    std::optional<InputFile> pair;
    if (!isAnalyze && NIFTI_ONEFILE(header)) {
        offset = std::max<std::uint64_t>(offset, sizeof header + 4);
    } else {
        const std::filesystem::path path = pairedFile(file.path(), ".hdr", ".img");
        if (path.empty())
            throw Error("this is a header alone, and the .img file with its voxels is not beside it");
        pair.emplace(path, offset + voxels.frameBytes() * voxels.frames);
    }
    InputFile& data = pair ? *pair : file;
    checkFrame(frame.value_or(0), voxels.frames);
    data.seek(offset);
    data.expect(voxels.frameBytes() * voxels.frames);
    data.seek(offset + voxels.frameBytes() * frame.value_or(0));

    std::vector<LoadedImage> frames;
    while (std::ssize(frames) < (frame ? 1 : voxels.frames)) {
        frames.push_back({readNextFrame(data, voxels, order), {}, voxels.frames});
        readMetadata(header, version, isAnalyze, frames.back());
        carryMeaning(header, isAnalyze, frame.value_or(static_cast<int>(frames.size()) - 1),
                     frames.back().image.metadata());
    }
    data.finish();
    return frames;
}

std::vector<LoadedImage> read(InputFile& file, std::optional<int> frame) {
    const std::string start = file.text(4);
    file.seek(0);
    const std::endian order = start.starts_with('\0') ? std::endian::big : std::endian::little;
    return numberAt<std::uint32_t>(start, 0, order) == sizeof(nifti_1_header)
               ? readVersion<nifti_1_header>(file, 1, order, frame)
               : readVersion<nifti_2_header>(file, 2, order, frame);
}

} // namespace

std::filesystem::path pairedFile(const std::filesystem::path& path, const std::string& from,
                                 const std::string& to) {
    const std::string name = lowerCaseName(path);
    if (!name.ends_with(from) && !name.ends_with(from + ".gz"))
        return {};
    const std::string stem = path.string().substr(0, path.string().size() - name.size() + name.rfind(from));
    std::string capitals = to;
    std::ranges::transform(to, capitals.begin(),
                           [](char letter) { return letter == '.' ? '.' : letter - 'a' + 'A'; });
    for (const std::string& extension : {to, to + ".gz", capitals, capitals + ".GZ"}) {
        if (std::error_code ignored; std::filesystem::exists(stem + extension, ignored))
            return stem + extension;
    }
    return {};
}

LoadedImage readNifti(InputFile& file, const ReadOptions& options) {
    return std::move(read(file, options.frame).front());
}

std::vector<LoadedImage> readNiftiFrames(InputFile& file) {
    return read(file, std::nullopt);
}

} // namespace lacuna
