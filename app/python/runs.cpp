#include "app/python/bindings.h"
#include "app/python/waiter.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/io/image_file.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/pipeline/recover.h>
#include <lacuna/pipeline/report.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/support/error.h>

#include <cstring>

namespace lacuna::python {
namespace {

using namespace py::literals;

/// Each list has no image, one for all frames, or one for each. Masks are of uint8.
using Given = std::tuple<std::vector<Held>, std::vector<Held>, std::vector<Held>, Held>;

MaskPtr maskOf(const Image& image) {
    Mask mask(image.extent());
    std::ranges::transform(image.bytes(0).first(mask.size()), mask.values().begin(),
                           [](std::byte sample) { return sample != std::byte(); });
    return std::make_shared<const Mask>(std::move(mask));
}

Series seriesOf(const Given& given, const Recipe& recipe, const std::stop_token& stop) {
    const auto& [images, marks, references, source] = given;
    std::vector<MaskPtr> masks;
    for (const Held& image : marks)
        masks.push_back(maskOf(*image));
    std::vector<Inputs> frames =
        inputsOfFrames({images.begin(), images.end()}, masks, {references.begin(), references.end()});
    const MaskPtr area = source ? maskOf(*source) : nullptr;
    for (Inputs& frame : frames)
        frame.source = area;
    return prepareSeries(frames, recipe, {}, stop);
}

std::vector<Held> holesIn(const Series& series) {
    std::vector<Held> masks;
    for (const Scene& scene : series)
        masks.push_back(std::make_shared<Image>(maskImage(holesOf(scene), *scene.damaged)));
    return masks;
}

py::dict fieldsOf(const TracePoint& point) {
    const IterationRecord& record = point.record;
    const LowerBound bound = record.bounds.empty() ? LowerBound() : record.bounds[mainBound(record)];
    return py::dict("iteration"_a = record.iteration, "seconds"_a = point.seconds,
                    "objective"_a = record.hasObjective ? std::optional(record.objective) : std::nullopt,
                    "residual"_a = record.residual, "rank"_a = record.rank,
                    "singular_values"_a = record.singularValues, "lower_bound"_a = bound.value,
                    "guaranteed"_a = bound.kind == LowerBound::Kind::Guaranteed, "psnr"_a = point.psnr,
                    "relative_error"_a = point.relativeError);
}

py::list fieldsOf(const Trace& trace) {
    py::list points;
    for (const TracePoint& point : trace)
        points.append(fieldsOf(point));
    return points;
}

void tell(Waiter& waiter, const py::object& callback, const TracePoint& point, const CurrentImage& estimate,
          int frame) {
    if (callback.is_none())
        return;
    const auto image = std::make_shared<Image>(estimate());
    waiter.call([&] {
        if (callback(fieldsOf(point), image, frame).cast<bool>())
            waiter.stop();
    });
}

py::tuple restoreFrames(const Given& given, const std::string& recipeText, const py::object& callback) {
    const Recipe recipe = recipeFromJson(recipeText);
    Waiter waiter;
    RestoredFrames restored;
    std::vector<Held> holes;
    waiter.run([&](const std::stop_token& stop) {
        const Series series = seriesOf(given, recipe, stop);
        const auto observe = [&](const RunEvent& event) {
            if (event.kind == RunEvent::Kind::Iteration)
                tell(waiter, callback, event.point, event.estimate, event.frame);
        };
        restored =
            restoreSeries(series, recipe, {.observer = observe, .scoreIterations = true, .stop = stop});
        holes = holesIn(series);
        // The frames that a stop has left out stay as they were.
        for (std::size_t frame = restored.images.size(); frame < series.size(); ++frame)
            restored.images.push_back(series[frame].damaged);
    });
    std::vector<Held> images;
    std::ranges::transform(restored.images, std::back_inserter(images), hold);
    const Restoration& result = restored.overall;
    return py::make_tuple(images, holes, fieldsOf(result.trace), fieldsOf(TracePoint{result.summary.last}),
                          reportJson(recipe, result));
}

py::tuple prepareFrames(const Given& given, const std::string& recipeText) {
    const Recipe recipe = recipeFromJson(recipeText);
    Series series;
    Waiter().run([&](const std::stop_token& stop) { series = seriesOf(given, recipe, stop); });
    std::vector<Held> images;
    for (const Scene& scene : series)
        images.push_back(hold(scene.damaged));
    return py::make_tuple(images, holesIn(series), series.at(0).notes);
}

std::string noiseIn(const Given& given, const std::string& recipeText) {
    const Recipe recipe = recipeFromJson(recipeText);
    Restoration found;
    Waiter().run([&](const std::stop_token& stop) {
        std::stop_source known;
        const std::stop_callback forward(stop, [&] { known.request_stop(); });
        const auto observe = [&](const RunEvent& event) {
            if (event.kind == RunEvent::Kind::Noise) {
                found.noise = event.noise;
                known.request_stop();
            }
        };
        restoreSeries(seriesOf(given, recipe, stop), recipe,
                      {.observer = observe, .stop = known.get_token()});
    });
    return reportJson(recipe, found);
}

/// What recover() and complete() have in common.
class Recovery {
public:
    Recovery(Held reference, py::object callback)
        : reference_(std::move(reference)), callback_(std::move(callback)) {}

    /// The function gets bytes of float64, and returns a contiguous array of them.
    LinearMap::Product product(const py::object& function) {
        return [this, &function](std::span<const double> given) {
            std::vector<double> result;
            callOrThrow([&] {
                const py::buffer_info array =
                    function(py::bytes(reinterpret_cast<const char*>(given.data()), given.size_bytes()))
                        .cast<py::buffer>()
                        .request();
                result.resize(array.size * array.itemsize / sizeof(double));
                std::memcpy(result.data(), array.ptr, result.size() * sizeof(double));
            });
            return result;
        };
    }

    SpectralPenalty penalty(const py::object& proximal, const py::object& cost) {
        SpectralPenalty made{[this, &proximal](double value, double step) {
            callOrThrow([&] { value = proximal(value, step).cast<double>(); });
            return value;
        }};
        if (!cost.is_none())
            made.cost = [this, &cost](double value) {
                callOrThrow([&] { value = cost(value).cast<double>(); });
                return value;
            };
        return made;
    }

    py::tuple run(const std::function<Recovered(const RecoveryObserver&, const std::stop_token&)>& method) {
        Recovered found;
        Trace trace;
        const auto observe = [&](const TracePoint& told, const std::function<Plane()>& iterate) {
            TracePoint& point = trace.emplace_back(told);
            if (reference_) {
                const Image image(iterate());
                point.psnr = psnr(image, *reference_);
                point.relativeError = relativeError(image, *reference_);
            }
            tell(
                waiter_, callback_, point, [&] { return Image(iterate()); }, 0);
        };
        waiter_.run([&](const std::stop_token& stop) { found = method(observe, stop); });
        return py::make_tuple(found.matrix.empty() ? nullptr : std::make_shared<Image>(found.matrix),
                              fieldsOf(trace), fieldsOf(TracePoint{found.summary.last}),
                              toString(found.summary.stopCriterion.value()), found.summary.notes);
    }

private:
    void callOrThrow(const std::function<void()>& task) {
        if (!waiter_.call(task))
            throw Error("a function of the caller's has failed");
    }

    Held reference_;
    py::object callback_;
    Waiter waiter_;
};

py::tuple recoverFrom(const py::object& forward, const py::object& adjoint, std::pair<int, int> shape,
                      double norm, const std::vector<double>& measured, const std::string& solver,
                      const ParameterValues& parameters, const py::object& proximal, const py::object& cost,
                      const Held& reference, const py::object& callback) {
    Recovery recovery(reference, callback);
    const RecoveryProblem problem{
        {shape.first, shape.second, recovery.product(forward), recovery.product(adjoint), norm}, measured};
    return recovery.run([&](const RecoveryObserver& observer, const std::stop_token& stop) {
        return proximal.is_none()
                   ? recover(problem, solver, parameters, observer, stop)
                   : recoverWith(recovery.penalty(proximal, cost), problem, parameters, observer, stop);
    });
}

py::tuple complete(const Image& matrix, const ParameterValues& parameters, const py::object& proximal,
                   const py::object& cost, const Held& reference, const py::object& callback) {
    Recovery recovery(reference, callback);
    return recovery.run([&](const RecoveryObserver& observer, const std::stop_token& stop) {
        return completeWith(recovery.penalty(proximal, cost), matrix.plane(), parameters, observer, stop);
    });
}

} // namespace

void bindRuns(py::module_& module) {
    module.def("restore", restoreFrames);
    module.def("prepare", prepareFrames);
    module.def("noise", noiseIn);
    module.def("recover", recoverFrom);
    module.def("complete", complete);
}

} // namespace lacuna::python
