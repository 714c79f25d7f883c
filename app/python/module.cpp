#include "app/python/bindings.h"

#include <lacuna/io/image_file.h>
#include <lacuna/pipeline/report.h>
#include <lacuna/pipeline/tables.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/text.h>

namespace {

using namespace lacuna;

std::string keywordFor(Setting setting) {
    switch (setting) {
    case Setting::Frame:
        return "frame=";
    case Setting::AllFrames:
        return "frame=None";
    case Setting::Slice:
        return "an index";
    case Setting::Gray:
        return "gray=True";
    case Setting::Overwrite:
        return "overwrite=True";
    case Setting::Range:
        return "value_range=";
    case Setting::Sensitivity:
        return "sensitivity";
    case Setting::KeepTransparent:
        return "an array without alpha";
    default:
        return "lacuna-cli";
    }
}

} // namespace

PYBIND11_MODULE(_core, module) {
    namespace py = pybind11;
    nameSettings(keywordFor);
    // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 gives the signature.
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            std::rethrow_exception(std::move(thrown));
        } catch (const Error& error) {
            PyErr_SetString(PyExc_ValueError, asUtf8(describe(error)).c_str());
        }
    });
    module.attr("version") = version();
    module.def("solvers", solversJson);
    module.def("usual_solver", usualSolverFor);
    module.def("set_threads", setThreadCount);
    module.def("set_reader",
               [](const std::string& path) { setReaderPath((new std::string(path))->c_str()); });
    python::bindImages(module);
    python::bindRuns(module);
}
