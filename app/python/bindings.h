#pragma once

#include <lacuna/pipeline/scene.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

// The module lacuna._core. Arrays cross by the buffer protocol, so that it does not depend on NumPy's
// version.

namespace lacuna::python {

namespace py = pybind11;

/// pybind11 holds no pointer to const, but nothing in Python can change an image.
using Held = std::shared_ptr<Image>;

inline Held hold(const ImagePtr& image) {
    return std::const_pointer_cast<Image>(image);
}

void bindImages(py::module_& module);
void bindRuns(py::module_& module);

} // namespace lacuna::python
