#include <lacuna/patches/region.h>

#include <lacuna/detection/survey.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/rearrange.h>
#include <lacuna/patches/holes/grain.h>
#include <lacuna/patches/holes/smooth_fill.h>
#include <lacuna/patches/holes/texture.h>

namespace lacuna::patches {
namespace {

/// Calls visit(box within the area) for each block that has the role.
template <class Visit>
void forBlocks(const Site& site, Site::Role role, Visit visit) {
    forVoxels(boxOf(site.roles.extent()), [&](Voxel block) {
        if (site.roles(block) == role)
            visit(boxAt(block * blockSide, {blockSide, blockSide, 1}).within(boxOf(site.area.extent())));
    });
}

void fillBox(Mask& mask, const Box& box, std::uint8_t value) {
    forRows(box, [&](Voxel row) { std::fill_n(&mask(row), box.sides().x, value); });
}

/// Gives the excluded pixels values that go with the other known ones, so that groups can take them for
/// known.
void smoothOver(Field& field, Mask excluded, const std::optional<Donor>& donor, const std::stop_token& stop) {
    std::ranges::transform(excluded.values(), field.missing.values(), excluded.values().begin(),
                           std::bit_or());
    if (std::ranges::count(excluded.values(), 0) > 0)
        return fillSmoothly(field.estimate, excluded, field.spacing, stop);
    for (int channel = 0; donor && channel < std::ssize(donor->ranges); ++channel)
        std::fill_n(&field.estimate({}, channel), excluded.size(),
                    donor->ranges[channel].low + donor->ranges[channel].span() / 2);
}

} // namespace

std::size_t SiteFill::bytes() const {
    return sizeof(*this) + runs.size() * sizeof(runs[0]) + values.size() * sizeof(double) +
           penalties.size() * sizeof(Penalty);
}

void SiteFill::forRuns(int channels,
                       const std::function<void(Point, int, std::span<const double>)>& visit) const {
    const double* next = values.data();
    for (const auto& [first, length] : runs) {
        for (int channel = 0; channel < channels; ++channel, next += length)
            visit(first, channel, {next, static_cast<std::size_t>(length)});
    }
}

Region::Region(const Task& task, const Site& site, TileSolver& solver, const std::stop_token& stop)
    : task_(task), site_(site), irls_(site.solid && !task.solidIrls.empty() ? task.solidIrls : task.irls),
      scale_(standsAlone() ? ValueScale(task.problem.image, unseen(), site.area) : task.scale),
      run_(load(stop), task.weights, irls_, solver, stop) {
    if (task.source && !task.weights)
        scale_.forgetSaturation();
}

Mask Region::unseen() const {
    Mask unseen = crop(task_.problem.missing, site_.area);
    forBlocks(site_, Site::Far, [&](const Box& block) { fillBox(unseen, block, 1); });
    return unseen;
}

std::optional<Donor> Region::loadSource() const {
    if (!task_.source)
        return std::nullopt;
    const Box box = task_.source->donorFor(site_.area);
    if (box.empty())
        return std::nullopt;
    Donor donor = loadDonor(task_.problem.image, task_.problem.missing, task_.source->mask(), box, scale_);
    return donor.ranges.empty() ? std::nullopt : std::optional(std::move(donor));
}

Field Region::load(const std::stop_token& stop) const {
    Field field = scale_.load(task_.problem.image, task_.problem.missing, site_.area, stop);
    field.spacing = task_.spacing;
    if ((!standsAlone() && !task_.source) || stop.stop_requested())
        return field;
    // Excluded pixels have no say in the fill: the holes of other sites, what this one does not see, and what
    // is unlike the source.
    Mask excluded(site_.area.extent());
    forBlocks(site_, Site::Near, [&](const Box& block) {
        forVoxels(block, [&](Voxel at) { std::swap(excluded(at), field.missing(at)); });
    });
    // What is far is too much to smooth over, and too far to matter.
    const auto forFar = [&](const auto& visit) { forBlocks(site_, Site::Far, visit); };
    forFar([&](const Box& block) {
        fillBox(field.missing, block, 0);
        for (int channel = 0; channel < field.channels(); ++channel)
            forRows(block,
                    [&](Voxel row) { std::fill_n(&field.estimate(row, channel), block.sides().x, 0.0F); });
    });
    const std::optional<Donor> donor = loadSource();
    const Mask source = donor ? crop(task_.source->mask(), site_.area) : Mask();
    if (donor && !task_.weights) {
        forFar([&](const Box& block) { fillBox(excluded, block, 1); });
        markExcluded(field, source, *donor, excluded);
    }
    if (marksAny(excluded))
        smoothOver(field, excluded, donor, stop);
    forFar([&](const Box& block) { fillBox(excluded, block, 1); });
    for (std::size_t i = 0; i < source.size(); ++i)
        excluded[i] |= 1 - (source[i] | field.missing[i]);
    if (marksAny(excluded))
        field.avoided = std::move(excluded);
    return field;
}

void Region::advance(int iteration, TileSolver& solver, const Pace& pace) {
    const IrlsIteration& settings = irls_[iteration];
    penalties_.push_back(run_.advance(settings, solver, pace));
    if (iteration + 1 < std::ssize(irls_) || pace.stop.stop_requested())
        return;
    run_.finish();
    const std::optional<Donor> donor = loadSource();
    if (settings.texture > 0)
        addTexture(
            run_.field(), task_.irls.back().patch(), settings.texture, donor ? &*donor : nullptr,
            [&](const Box& box) { return blemishesIn(box, pace.stop); }, pace.stop);
    if (donor)
        confine(run_.field(), *donor);
    if (settings.texture > 0 && standsAlone() && !pace.stop.stop_requested())
        matchGrain(settings.texture, pace.stop);
}

Mask Region::blemishesIn(const Box& box, const std::stop_token& stop) const {
    if (box.extent().isVolume())
        return Mask(box.extent());
    return detection::likelyDamage(crop(task_.problem.image, box.moved(site_.area.low)), crop(unseen(), box),
                                   stop);
}

void Region::matchGrain(float share, const std::stop_token& stop) {
    const Mask holes = solidHoles(run_.field().missing);
    if (holes.empty())
        return;
    if (const auto noise = grainAround(crop(task_.problem.image, site_.area), unseen(), stop))
        addGrain(run_.field(), holes, site_.area.low, *noise, scale_, share, stop);
}

std::shared_ptr<const SiteFill> Region::fill() const {
    const Field& field = run_.field();
    auto fill = std::make_shared<SiteFill>();
    fill->penalties = penalties_;
    for (int y = 0; y < field.missing.height(); ++y) {
        lacuna::forRuns(field.missing.row(y), [&](int x, int length) {
            fill->runs.emplace_back(Point{site_.area.low.x + x, site_.area.low.y + y}, length);
            for (int channel = 0; channel < field.channels(); ++channel) {
                for (const float value : std::span(&field.estimate({x, y, 0}, channel), length))
                    fill->values.push_back(scale_.toReal(value));
            }
        });
    }
    return fill;
}

} // namespace lacuna::patches
