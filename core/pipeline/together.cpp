#include <lacuna/pipeline/together.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/linalg/dense_svd.h>
#include <lacuna/pipeline/frame_data.h>
#include <lacuna/pipeline/merge.h>
#include <lacuna/pipeline/noise_image.h>
#include <lacuna/series/imputation.h>
#include <lacuna/series/work.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/format.h>

#include <cmath>
#include <cstring>
#include <utility>

namespace lacuna {
namespace {

using Kind = RunEvent::Kind;
using series::Index;
using series::Matrix;

/// How many components the spatial solver denoises at most. Blocks do nearly as well on the weaker ones.
int mostComponents(Quality quality) {
    return quality == Quality::Fast ? 6 : quality == Quality::Balanced ? 10 : 24;
}

class TogetherRun {
public:
    TogetherRun(const Series& frames, const RunPlan& plan, const RunOptions& options, double seconds)
        : frames_(frames), recipe_(plan.recipe), data_(*plan.series->data), options_(options),
          first_(*frames[0].damaged),
          shown_(std::clamp(options.shownFrame, 0, static_cast<int>(frames.size()) - 1)),
          result_{.parameters = data_.parameters.values(),
                  .notes = plan.series->notes,
                  .dimensions = first_.extent().isVolume() ? 3 : 2,
                  .frames = static_cast<int>(frames.size()),
                  .planNote = plan.series->reason} {
        clock_.resumeFrom(seconds);
    }

    RestoredFrames run() && {
        std::vector<ImagePtr> images;
        try {
            tell({Kind::Frame});
            solve();
            images = written(0, std::ssize(frames_));
            finish(images);
        } catch (const linalg::Interrupted&) {
            images = {frames_[0].damaged};
            result_.summary = stoppedBy(StopCriterion::Cancel, result_.summary);
        }
        result_.image = std::ssize(images) > shown_ ? images[shown_] : frames_[shown_].damaged;
        result_.seconds = clock_.seconds();
        return {std::move(images), std::move(result_)};
    }

private:
    bool denoises() const { return recipe_.denoise.mode != Denoise::Mode::Off; }

    series::Stack stacked() const {
        series::Stack stack{first_.extent(), Eigen::MatrixXf(data_.times.size(), first_.extent().count())};
        series::forChunks(stack.voxels(), options_.stop, [&](Index first, Index count) {
            std::vector<double> values(count);
            for (Index row = 0; row < stack.frames(); ++row) {
                const int frame = data_.times[row];
                frames_[frame].damaged->read(0, first, values);
                for (Index i = 0; i < count; ++i)
                    stack.values(row, first + i) =
                        (*data_.holes[frame])[first + i] != 0 ? NAN : static_cast<float>(values[i]);
            }
        });
        return stack;
    }

    Grid<float> restoreInSpace(const Grid<float>& values, const Mask& holes,
                               const std::optional<NoiseLevel>& noise) {
        Recipe recipe{.solver = recipe_.solver,
                      .quality = recipe_.quality,
                      .parameters = recipe_.parameters,
                      .denoise = {noise ? Denoise::Mode::Auto : Denoise::Mode::Off},
                      .axis = recipe_.axis};
        recipe.parameters["strength"] = 1.0;
        const Scene scene{.damaged = std::make_shared<const Image>(floatImage(values, first_)),
                          .missing = std::make_shared<const Mask>(holes),
                          .source = frames_[0].source,
                          .noise = noise};
        const auto observe = [&](const RunEvent& event) {
            if (event.kind == Kind::Progress && steps_ > 0)
                tellProgress(event.progress);
        };
        const Restoration restored =
            restoreScene(scene, recipe, {.observer = observe, .stop = options_.stop});
        linalg::throwIfStopped(options_.stop);
        if (first_.extent().isVolume())
            result_.dimensions = restored.dimensions;
        Grid<float> grid(values.extent());
        std::memcpy(grid.values().data(), restored.image->bytes(0).data(), restored.image->bytes(0).size());
        return grid;
    }

    void solve() {
        work_.emplace(stacked(), frames_[0].outside ? *frames_[0].outside : Mask(),
                      std::bind_front(&TogetherRun::restoreInSpace, this), options_.stop);
        work_->impute();
        weighFrames();
        // A gap is filled best from frames without their noise, even if they keep it.
        const bool removesNoise = denoises() || work_->hasGaps();
        const series::NoiseMap& noise = work_->findNoise(data_.noise, data_.rician);
        noise_ = scaled(noise.model, 1 / valueRange(first_, frames_[0].missing.get()).span());
        map_ = std::make_shared<const Image>(floatImage(noise.sigma, first_));
        if (denoises()) {
            result_.noise = noise_;
            result_.noiseMap = map_;
            tell({.kind = Kind::Noise, .noise = noise_});
        }
        const int components = work_->decompose(removesNoise, mostComponents(recipe_.quality));
        spectrum_ = spectrum();
        steps_ = components + 1;
        work_->shrinkWeakComponents([&](double share) { tellProgress(share); });
        report();
        for (int number = 0; number < components; ++number) {
            work_->restoreComponent(number);
            report();
        }
        result_.summary.derived = {{"frames", "together"}, {"components", 1.0 * components}};
    }

    /// A frame is its own row of the stack, or else follows from its neighbours in time.
    void weighFrames() {
        const auto rows = std::ssize(data_.times);
        const series::Components components =
            rows < std::ssize(frames_) ? work_->components() : series::Components();
        weights_.resize(std::ssize(frames_), rows);
        for (int frame = 0; frame < weights_.rows(); ++frame) {
            const Index row = std::ranges::find(data_.times, frame) - data_.times.begin();
            weights_.row(frame) = row < rows ? series::Vector::Unit(rows, row).eval()
                                             : series::weightsForLostFrame(components, data_.times, frame);
        }
    }

    IterationRecord spectrum() const {
        const Voxel centre = options_.probe.value_or(sidesOf(first_.extent()) / 2);
        Index cached = -1;
        Matrix course;
        return blockSpectrum(frames_, centre, noise_, *map_,
                             [&](int frame, Voxel at) {
                                 if (const Index voxel = work_->stack().indexOf(at);
                                     std::exchange(cached, voxel) != voxel)
                                     course = work_->estimate(weights_, voxel, 1, false);
                                 return course(frame);
                             })
            .record;
    }

    /// The frames from `from` on, as they would be if the run ended now.
    std::vector<ImagePtr> written(Index from, Index count) const {
        const double strength = denoises() ? data_.parameters.real("strength") : 0;
        std::vector<Image> images(count);
        parallelFor(count, [&](std::size_t number) {
            linalg::throwIfStopped(options_.stop);
            images[number] = *frames_[from + number].damaged;
        });
        series::forChunks(work_->stack().voxels(), options_.stop, [&](Index first, Index length) {
            const Matrix estimate =
                work_->estimate(weights_.middleRows(from, count), first, length, denoises());
            std::vector<double> values(length);
            for (Index row = 0; row < count; ++row) {
                images[row].read(0, first, values);
                for (Index i = 0; i < length; ++i) {
                    if ((*data_.holes[from + row])[first + i] != 0)
                        values[i] = estimate(row, i);
                    else if (work_->live()[first + i] != 0 && noise_.sigma > 0)
                        values[i] += strength * (estimate(row, i) - values[i]);
                }
                images[row].write(0, first, values);
            }
        });
        std::vector<ImagePtr> shared(count);
        parallelFor(count, [&](std::size_t number) {
            linalg::throwIfStopped(options_.stop);
            const Scene& frame = frames_[from + number];
            Image& image = images[number];
            if (image.metadata().noData)
                avoidNoData(image);
            if (!denoises())
                copyKnown(*frame.damaged, *frame.missing, image);
            if (frame.outside)
                copyMarked(*frame.damaged, *frame.outside, image);
            shared[number] = std::make_shared<const Image>(std::move(image));
        });
        return shared;
    }

    void tell(RunEvent event) {
        event.frame = shown_;
        event.together = true;
        event.point.seconds = clock_.seconds();
        if (options_.observer)
            options_.observer(event);
        clock_.resumeFrom(event.point.seconds);
        linalg::throwIfStopped(options_.stop);
    }

    void tellProgress(double shareOfStep) {
        tell({.kind = Kind::Progress, .progress = (result_.summary.last.iteration + shareOfStep) / steps_});
    }

    void report() {
        TracePoint point{spectrum_, clock_.seconds()};
        point.record.iteration = result_.summary.last.iteration + 1;
        point.record.progress = 1.0 * point.record.iteration / steps_;
        const Scene& frame = frames_[shown_];
        const ImagePtr image = written(shown_, 1)[0];
        const Plane given = frame.damaged->plane();
        const Plane estimate = image->plane();
        double misfit = 0;
        double size = 0;
        for (std::size_t i = 0; i < given.size(); ++i) {
            misfit += (*frame.missing)[i] == 0 ? std::pow(estimate[i] - given[i], 2) : 0;
            size += (*frame.missing)[i] == 0 ? std::pow(given[i], 2) : 0;
        }
        point.record.residual = size > 0 ? std::sqrt(misfit / size) : 0;
        if (frame.reference && options_.scoreIterations) {
            point.psnr = psnr(*image, *frame.reference);
            point.relativeError = relativeError(*image, *frame.reference);
        }
        result_.summary.last = point.record;
        result_.trace.push_back(point);
        tell({.progress = *point.record.progress, .point = point, .estimate = [&] { return *image; }});
    }

    void finish(const std::vector<ImagePtr>& images) {
        work_.reset();
        result_.summary = stoppedBy(StopCriterion::Schedule, result_.summary);
        if (denoises() && noise_.sigma == 0)
            result_.notes.emplace_back("no noise was found");
        if (denoises() && noise_.rician && data_.rician == Rician::Auto)
            result_.notes.emplace_back(ricianNote);
        if (std::ranges::any_of(frames_, [](const Scene& frame) { return !frame.reference; }))
            return;
        std::vector<Scores> scores;
        for (std::size_t frame = 0; frame < frames_.size(); ++frame) {
            linalg::throwIfStopped(options_.stop);
            scores.push_back(scoresOf(*images[frame], *frames_[frame].reference));
        }
        result_.scores = pooled(scores);
    }

    const Series& frames_;
    const Recipe& recipe_;
    const SeriesData& data_;
    const RunOptions& options_;
    const Image& first_;
    int shown_;
    Restoration result_;
    Stopwatch clock_;
    std::optional<series::Work> work_;
    /// A row for each frame, of its weights on the stack's rows.
    Matrix weights_;
    /// On the 0-1 scale.
    NoiseLevel noise_;
    ImagePtr map_;
    IterationRecord spectrum_;
    int steps_ = 0;
};

} // namespace

RestoredFrames restoreTogether(const Series& series, RunPlan plan, const RunOptions& options,
                               double seconds) {
    RestoredFrames restored = TogetherRun(series, plan, options, seconds).run();
    plan.series->data.reset();
    restored.overall.plan = std::make_shared<const RunPlan>(std::move(plan));
    return restored;
}

} // namespace lacuna
