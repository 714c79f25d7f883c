#include "app/python/bindings.h"
#include "app/python/waiter.h"

#include <lacuna/io/image_file.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/error.h>
#include <lacuna/support/names.h>
#include <lacuna/support/text.h>

#include <cmath>
#include <cstring>

namespace lacuna::python {
namespace {

constexpr Names<Content, 4> kinds{"kind", {"photo", "measurement", "scan", "table"}};
/// The buffer protocol's codes, in the order of SampleType.
constexpr std::string_view codes = "BbHhIiQqfd";

/// `samples` is contiguous, and indexed [channel, z, y, x].
Image imageOf(const py::buffer& samples, const std::string& typeName) {
    const py::buffer_info array = samples.request();
    int type = 0;
    while (type < std::ssize(codes) && toString(static_cast<SampleType>(type)) != typeName)
        ++type;
    if (type == std::ssize(codes) || array.ndim != 4 || PyBuffer_IsContiguous(array.view(), 'C') == 0 ||
        std::cmp_not_equal(array.itemsize, sampleSize(static_cast<SampleType>(type))) || array.shape[0] < 1 ||
        array.shape[0] > 4)
        throw UsageError("the array's dtype is not bool, an integer, or a float of up to 64 bits");
    Image image(checkedExtent(array.shape[3], array.shape[2], array.shape[1]), static_cast<SampleType>(type),
                array.shape[0] > 2 ? 3 : 1, array.shape[0] % 2 == 0);
    std::memcpy(image.bytes(0).data(), array.ptr, image.bytes(0).size() * image.storedChannels());
    return image;
}

/// With the metadata that the same array has in a PNG file if it is a photograph, and otherwise in a .npy
/// file.
Held made(const py::buffer& samples, const std::string& type, const std::string& kind,
          const std::optional<std::array<double, 3>>& spacing, const std::optional<Affine>& affine) {
    Image image = imageOf(samples, type);
    Metadata& metadata = image.metadata();
    metadata.content = kinds.parse(kind);
    if (metadata.content != Content::Picture) {
        metadata.convention = Convention::Matrix;
        metadata.indexedXFirst = image.extent().isVolume();
        metadata.turn.transpose = !image.extent().isVolume();
    }
    if (spacing &&
        !std::ranges::all_of(*spacing, [](double size) { return std::isnormal(size) && size > 0; }))
        throw UsageError("the spacing must be positive");
    metadata.spacing = spacing.value_or(metadata.spacing);
    metadata.spacingInMillimetres = spacing.has_value();
    metadata.affine = affine;
    return std::make_shared<Image>(std::move(image));
}

/// The samples are real values. A scaled model gives them its own type and scale.
Held madeLike(const py::buffer& samples, const std::string& type, const Image& model) {
    Image image = imageOf(samples, type);
    if (image.extent() != model.extent())
        throw UsageError("the array is " + toString(image.extent()) +
                         " but the image that it is to be like is " + toString(model.extent()));
    if (!model.metadata().isScaled() || image.storedChannels() > 1) {
        image.metadata() = model.metadata();
        return std::make_shared<Image>(std::move(image));
    }
    auto scaled = std::make_shared<Image>(model);
    scaled->setPlane(0, image.plane());
    return scaled;
}

template <class Action>
void onFile(Action action) {
    try {
        Waiter().run(action);
    } catch (const Error& error) {
        PyErr_SetString(PyExc_OSError, asUtf8(describe(error)).c_str());
        throw py::error_already_set();
    }
}

std::pair<std::vector<Held>, Notes> read(const std::string& path, std::optional<int> frame) {
    LoadedFrames loaded;
    onFile([&](const std::stop_token& stop) {
        if (!frame) {
            loaded = readFrames(path, {.stop = stop});
            return;
        }
        LoadedImage one = readImage(path, {.frame = *frame, .stop = stop});
        loaded.images.push_back(std::move(one.image));
        loaded.notes = one.notes;
    });
    std::vector<Held> frames;
    for (Image& image : loaded.images)
        frames.push_back(std::make_shared<Image>(std::move(image)));
    std::ranges::transform(loaded.notes, loaded.notes.begin(), asUtf8);
    return {frames, loaded.notes};
}

Notes write(const std::string& path, const std::vector<Held>& frames, bool overwrite) {
    Notes notes;
    onFile([&](const std::stop_token&) {
        notes = writeFrames(path, {frames.begin(), frames.end()},
                            overwrite ? Overwrite::Allow : Overwrite::Refuse);
    });
    return notes;
}

} // namespace

void bindImages(py::module_& module) {
    py::class_<Image, Held>(module, "Image", py::buffer_protocol())
        .def(py::init(&made))
        .def(py::init(&madeLike))
        .def_buffer([](Image& image) {
            const auto size = static_cast<py::ssize_t>(sampleSize(image.type()));
            const std::vector<py::ssize_t> shape{image.storedChannels(), image.extent().depth, image.height(),
                                                 image.width()};
            const std::vector<py::ssize_t> strides{size * shape[3] * shape[2] * shape[1],
                                                   size * shape[3] * shape[2], size * shape[3], size};
            return py::buffer_info(image.bytes(0).data(), size,
                                   std::string(1, codes[static_cast<int>(image.type())]), 4, shape, strides,
                                   true);
        })
        .def_property_readonly(
            "scale",
            [](const Image& image) { return std::pair(image.metadata().slope, image.metadata().intercept); })
        .def_property_readonly("spacing", [](const Image& image) { return image.metadata().spacing; })
        .def_property_readonly("affine", [](const Image& image) { return image.metadata().affine; });
    module.def("read", read);
    module.def("write", write);
}

} // namespace lacuna::python
