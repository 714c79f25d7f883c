#include <lacuna/pipeline/merge.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/display_window.h>
#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/outside.h>

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace lacuna {
namespace {

/// As a share of the values that show, which a few stray ones do not stretch: about three steps of an 8-bit
/// picture, which the eye hardly sees.
constexpr double littleNoise = 0.012;

/// Fills slices that have no known pixel from the nearest restored slices on either side.
void interpolateSlices(Image& volume, Axis axis, const std::vector<int>& lost) {
    const int count = sliceCount(volume.extent(), axis);
    for (const int index : lost) {
        const auto nearest = [&](int step) {
            int other = index;
            while (std::ranges::binary_search(lost, other))
                other += step;
            return other;
        };
        const int before = nearest(-1) >= 0 ? nearest(-1) : nearest(1);
        const int after = nearest(1) < count ? nearest(1) : before;
        const double weight = after == before ? 0 : static_cast<double>(index - before) / (after - before);
        Image slice = extractSlice(volume, axis, before);
        const Image other = extractSlice(volume, axis, after);
        for (int channel = 0; channel < slice.channels(); ++channel) {
            Plane values = slice.plane(channel);
            const Plane others = other.plane(channel);
            for (std::size_t i = 0; i < values.size(); ++i)
                values[i] += weight * (others[i] - values[i]);
            slice.setPlane(channel, values);
        }
        insertSlice(volume, axis, index, slice);
    }
}

/// The factors of a box, with zeros for the rest of the image.
LowRankFactors inWhole(const LowRankFactors& factors, const Box& box, const Image& image) {
    const int rank = static_cast<int>(factors.values.size());
    LowRankFactors whole{Plane({rank, image.height() * image.channels()}), factors.values,
                         Plane({rank, image.width()})};
    const int height = box.sides().y;
    for (int row = 0; row < factors.u.height(); ++row)
        std::ranges::copy(factors.u.row(row),
                          &whole.u(0, row / height * image.height() + box.low.y + row % height));
    for (int row = 0; row < factors.v.height(); ++row)
        std::ranges::copy(factors.v.row(row), &whole.v(0, box.low.x + row));
    return whole;
}

/// The later, if it is the worse reason to stop.
StopCriterion worseOf(StopCriterion earlier, StopCriterion later) {
    return reasonFor(later) > reasonFor(earlier) ? later : earlier;
}

} // namespace

Scores scoresOf(const Image& image, const Image& reference) {
    return {psnr(image, reference), ssim(image, reference), rmse(image, reference),
            relativeError(image, reference)};
}

Scores pooled(const std::vector<Scores>& all) {
    Scores sums;
    const auto count = static_cast<double>(all.size());
    for (const Scores& scores : all)
        sums = {sums.psnr + std::pow(10, -scores.psnr / 10), sums.ssim + scores.ssim,
                sums.rmse + std::pow(scores.rmse, 2), sums.relativeError + std::pow(scores.relativeError, 2)};
    return {-10 * std::log10(sums.psnr / count), sums.ssim / count, std::sqrt(sums.rmse / count),
            std::sqrt(sums.relativeError / count)};
}

FrameMerge::FrameMerge(const FramePlan& frame, const Recipe& recipe)
    : frame_(frame), data_(*frame.data), recipe_(recipe),
      image_(frame.layout == Layout::Slices ? copyOf(*data_.scene.damaged) : Image()),
      result_{.parameters = frame.parameters.values(),
              .summary = stoppedBy(StopCriterion::Schedule),
              .noise = frame.noise,
              .notes = frame.notes,
              .dimensions = frame.layout == Layout::Slab || frame.layout == Layout::Volume ? 3 : 2,
              .planNote = frame.reason} {}

void FrameMerge::add(std::size_t part, Solution solution, Trace trace) {
    ++added_;
    const int slice = frame_.parts[part].slice;
    if (frame_.layout != Layout::Slices) {
        image_ = std::move(solution.image);
        outliers_ = std::move(solution.outliers);
        if (solution.factors)
            result_.factors = std::make_shared<const LowRankFactors>(
                inWhole(*solution.factors, frame_.box, *data_.given.damaged));
        if (solution.summary.noise)
            result_.noise = scaled(*solution.summary.noise, 1 / data_.diagnoses[part].span);
    } else if (!solution.image.empty()) {
        insertSlice(image_, recipe_.axis, slice, solution.image);
        if (!solution.outliers.empty() && outliers_.empty())
            outliers_ = Mask(image_.extent());
        if (!solution.outliers.empty())
            insertSlice(outliers_, image_, recipe_.axis, slice, solution.outliers);
    }
    worst_ = worseOf(worst_, solution.summary.stopCriterion.value());
    // Ties go to the middle of the volume, so the choice does not depend on the order of the work.
    const int middle = sliceCount(frame_.box.extent(), recipe_.axis) / 2;
    if (const std::tuple standing{solution.summary.last.iteration, -std::abs(slice - middle), slice};
        standing > standing_) {
        standing_ = standing;
        result_.summary = std::move(solution.summary);
        result_.trace = std::move(trace);
    }
}

void FrameMerge::addNotesOnNoise(const Image& image) {
    const std::optional<NoiseLevel>& noise = result_.noise;
    std::vector<std::string>& notes = result_.notes;
    if (noise && noise->rician && data_.search.rician == Rician::Auto)
        notes.emplace_back(ricianNote);
    if (recipe_.denoise.mode != Denoise::Mode::Auto || !noise || noise->outlierRate > 0)
        return;
    if (noise->sigma == 0)
        notes.emplace_back("no noise was found, or the image is too small or too empty to tell");
    else if (noise->sigma * valueRange(*data_.scene.damaged, data_.scene.missing.get()).span() <
             littleNoise * automaticWindow(image).span())
        notes.emplace_back("little noise was found: " + describe(*noise));
}

Restoration FrameMerge::finish(double seconds, bool stopped) && {
    if (stopped && (added_ < frame_.parts.size() || frame_.layout == Layout::Slices))
        worst_ = StopCriterion::Cancel;
    Summary& summary = result_.summary =
        stoppedBy(worseOf(result_.summary.stopCriterion.value(), worst_), result_.summary);
    if (!frame_.reason.empty())
        summary.derived["dimensions"] = std::to_string(result_.dimensions);
    result_.seconds = seconds;

    if (summary.stopReason != StopReason::Cancelled) {
        if (!frame_.lostSlices.empty()) {
            interpolateSlices(image_, recipe_.axis, frame_.lostSlices);
            result_.notes.push_back(fmt::format(
                "{} slice(s) across {} had no known pixel and were interpolated from their neighbours; "
                "restoring across another axis, or in three dimensions, may do better",
                frame_.lostSlices.size(), toString(recipe_.axis)));
        }
        if (image_.metadata().noData)
            avoidNoData(image_);
        addNotesOnNoise(image_);
        result_.notes.insert(result_.notes.end(), summary.notes.begin(), summary.notes.end());
        if (const ImagePtr& reference = data_.scene.reference)
            result_.scores = scoresOf(image_, *reference);
    }
    const Scene& given = data_.given;
    result_.notes.insert(result_.notes.end(), given.notes.begin(), given.notes.end());
    // After a cancel before the first estimate, a copy of a large input would keep the caller waiting.
    result_.image =
        image_.empty()
            ? given.damaged
            : std::make_shared<const Image>(putBack(std::move(image_), frame_.box, given, recipe_));
    if (!outliers_.empty() && given.outside) {
        const Mask inBox = std::exchange(outliers_, Mask(given.outside->extent()));
        forVoxels(frame_.box, [&](Voxel at) {
            outliers_(at) = (*given.outside)(at) == 0 ? inBox(at - frame_.box.low) : 0;
        });
    }
    if (!outliers_.empty())
        result_.outliers = std::make_shared<const Mask>(std::move(outliers_));
    return std::move(result_);
}

RestoredFrames mergeFrames(std::vector<Restoration> frames, std::size_t count, RunPlan plan) {
    // A frame with nothing to do says only that, which is not true of the whole unless it is of every frame.
    const auto busy = static_cast<std::size_t>(std::ranges::find(plan.frames, false, &FramePlan::idle) -
                                               plan.frames.begin());
    RestoredFrames all{.overall = frames[busy < frames.size() ? busy : 0]};
    Restoration& overall = all.overall;
    overall.seconds = 0;
    overall.frames = static_cast<int>(frames.size());
    StopCriterion worst =
        frames.size() < count ? StopCriterion::Cancel : overall.summary.stopCriterion.value();
    std::vector<Scores> scores;
    for (std::size_t number = 0; number < frames.size(); ++number) {
        const Restoration& frame = frames[number];
        all.images.push_back(frame.image);
        overall.seconds += frame.seconds;
        worst = worseOf(worst, frame.summary.stopCriterion.value());
        if (frame.scores)
            scores.push_back(*frame.scores);
        for (const std::string& note : frame.notes) {
            if (!plan.frames[number].idle && std::ranges::count(overall.notes, note) == 0)
                overall.notes.push_back(note);
        }
    }
    overall.summary = stoppedBy(worst, overall.summary);
    if (plan.series && !plan.series->reason.empty())
        overall.notes.insert(overall.notes.begin(), plan.series->reason);
    if (count > 1)
        overall.scores = scores.size() == count ? std::optional(pooled(scores)) : std::nullopt;
    for (FramePlan& frame : plan.frames)
        frame.data.reset();
    overall.plan = std::make_shared<const RunPlan>(std::move(plan));
    return all;
}

} // namespace lacuna
