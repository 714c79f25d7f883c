#include <lacuna/patches/filling.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/patches/tiling/regions.h>
#include <lacuna/support/parallel.h>

namespace lacuna::patches {
namespace {

/// The surroundings of many small sites overlap, and together could take many times the picture's memory.
constexpr double lockstepBytes = 256e6;
/// A fill of more samples than this would crowd all others out of the Repairs.
constexpr std::size_t mostKeptSamples = 8'000'000;

bool isSmall(const Box& area) {
    return area.count() < (area.extent().isVolume() ? 200'000 : 40'000);
}

} // namespace

Filling::Filling(const Task& task, const std::stop_token& stop) : task_(task) {
    const Problem& problem = task.problem;
    const Extent& extent = problem.image.extent();
    if (task.rounds.empty())
        return;
    const Voxel reach = task.rounds.front().reach();
    if (task.weights) {
        parts_.push_back({{boxOf(extent)}});
    } else if (extent.isVolume() || problem.noise) {
        // Context costs a volume by its cube.
        for (const Box& area : findRegions(problem.missing, reach * (extent.isVolume() ? 1 : 2), stop))
            parts_.push_back({{area}});
    } else {
        const int margin =
            std::max(reach.x, task.solidRounds.empty() ? 0 : task.solidRounds.front().reach().x);
        const Blocks blocks = blocksOf(problem.missing, stop);
        for (Site& site : findSites(blocks, extent, margin)) {
            Part& part = parts_.emplace_back(Part{std::move(site)});
            if (problem.repairs == nullptr)
                continue;
            part.key = keyOf(part.site, blocks, task.source ? task.source->donorFor(part.site.area) : Box());
            part.fill = std::static_pointer_cast<const SiteFill>(problem.repairs->find(part.key));
        }
        giveTurns();
    }
}

double Filling::memoryOf(const Part& part) const {
    // The estimate and the last one, or the data and its trust as well; the mask, and two more like it.
    const double perVoxel = 4.0 * task_.problem.image.channels() * (task_.weights ? 4 : 2) + 3;
    return part.fill ? 0 : perVoxel * static_cast<double>(part.site.area.count());
}

void Filling::giveTurns() {
    std::vector<Part*> bySize;
    for (Part& part : parts_) {
        if (!part.fill)
            bySize.push_back(&part);
    }
    std::ranges::stable_sort(bySize, std::greater(),
                             [](const Part* part) { return part->site.area.count(); });
    double bytes = 0;
    for (std::size_t rank = 1; rank < bySize.size(); ++rank) {
        bytes += memoryOf(*bySize[rank]);
        if (bytes > lockstepBytes)
            bySize[rank]->turn = static_cast<int>(rank % task_.rounds.size());
    }
}

double Filling::fieldMemory() const {
    double held = 0;
    double passing = 0;
    for (const Part& part : parts_) {
        held += part.turn ? 0 : memoryOf(part);
        passing = std::max(passing, part.turn ? memoryOf(part) : 0);
    }
    return held + passing;
}

double Filling::weightMemory() const {
    double most = 0;
    for (const Part& part : parts_)
        most = std::max(
            most, part.fill
                      ? 0
                      : tileMemory(part.site.area.extent(),
                                   (task_.solidRounds.empty() ? task_.rounds : task_.solidRounds).back()));
    return most;
}

void Filling::forParts(const std::function<bool(const Part&)>& wanted, const Work& work, const Pace& pace) {
    std::vector<Part*> chosen;
    for (Part& part : parts_) {
        if (!part.fill && wanted(part))
            chosen.push_back(&part);
    }
    const auto large = std::stable_partition(chosen.begin(), chosen.end(),
                                             [](const Part* part) { return isSmall(part->site.area); });
    const auto small = static_cast<std::size_t>(large - chosen.begin());
    const std::size_t sideBySide = small > 1 ? small : 0;
    std::vector<double> ends{0};
    for (const Part* part : chosen)
        ends.push_back(ends.back() + static_cast<double>(part->site.area.count()));
    parallelFor(sideBySide, [&](std::size_t i) {
        TileSolver solver;
        if (!pace.stop.stop_requested())
            work(*chosen[i], solver, {pace.stop});
    });
    for (std::size_t i = sideBySide; i < chosen.size() && !pace.stop.stop_requested(); ++i)
        work(*chosen[i], solver_, pace.part(ends[i] / ends.back(), ends[i + 1] / ends.back()));
}

void Filling::start(const std::stop_token& stop) {
    const auto begin = [&](Part& part, TileSolver& solver, const Pace&) {
        part.region = std::make_unique<Region>(task_, part.site, solver, stop);
    };
    forParts([](const Part& part) { return !part.turn; }, begin, {stop});
}

void Filling::finish(Part& part) {
    const Field& field = part.region->run().field();
    const bool kept = !part.key.empty() && countMissing(field.missing) * field.channels() <= mostKeptSamples;
    if (!kept && !part.turn)
        return;
    part.fill = part.region->fill();
    part.region.reset();
    if (kept)
        task_.problem.repairs->add(std::move(part.key), part.fill);
}

Penalty Filling::advance(int round, const Pace& pace) {
    const int rounds = static_cast<int>(task_.rounds.size());
    const auto advancePart = [&](Part& part, TileSolver& solver, const Pace& share) {
        if (part.turn)
            part.region = std::make_unique<Region>(task_, part.site, solver, pace.stop);
        const int end = part.turn ? rounds : round + 1;
        for (int next = part.turn ? 0 : round; next < end; ++next)
            part.region->advance(next, solver, part.turn ? Pace{pace.stop} : share);
        if (end == rounds && !pace.stop.stop_requested())
            finish(part);
    };
    forParts([&](const Part& part) { return part.turn.value_or(round) == round; }, advancePart, pace);
    Penalty total;
    for (const Part& part : parts_) {
        if (!pace.stop.stop_requested() && (part.fill || part.region))
            total += (part.fill ? part.fill->penalties : part.region->penalties())[round];
    }
    return total;
}

void Filling::smear(const Site& site, Image& image) const {
    const Mask& missing = task_.problem.missing;
    forRows(site.area, [&](Voxel row) {
        forRuns({&missing(row), static_cast<std::size_t>(site.area.sides().x)}, [&](int first, int length) {
            if (site.roleAt(row - site.area.low + Voxel{first, 0, 0}) != Site::Own)
                return;
            const int beside = row.x + (first > 0 ? first - 1 : length);
            for (int channel = 0; channel < image.channels(); ++channel) {
                const double value =
                    beside < site.area.high.x ? image.at(beside, row.y, 0, channel) : task_.scale.origin();
                image.write(channel, image.index(row.x + first, row.y), std::vector(length, value));
            }
        });
    });
}

void Filling::store(Image& image, const std::stop_token& stop) const {
    for (const Part& part : parts_) {
        if (stop.stop_requested())
            return;
        const Site& site = part.site;
        if (part.fill) {
            part.fill->forRuns(image.channels(),
                               [&](Point first, int channel, std::span<const double> values) {
                                   image.write(channel, image.index(first.x, first.y), values);
                               });
        } else if (part.region) {
            part.region->scale().store(part.region->run().field(), site.area, image, stop);
        } else {
            smear(site, image);
        }
    }
}

void Filling::store(Field& field, const Box& area, Wanted wanted, const std::stop_token& stop) const {
    for (const Part& part : parts_) {
        const Box shared = area.within(part.site.area);
        if (shared.empty())
            continue;
        if (part.fill) {
            part.fill->forRuns(field.channels(), [&](Point first, int channel,
                                                     std::span<const double> values) {
                forVoxels(boxAt({first.x, first.y, 0}, {static_cast<int>(values.size()), 1, 1}).within(area),
                          [&](Voxel at) {
                              field.estimate(at - area.low, channel) =
                                  task_.scale.toField(values[at.x - first.x]);
                          });
            });
        } else if (part.region) {
            const Field& filled = part.region->run().field();
            const ValueScale& scale = part.region->scale();
            const auto gain = static_cast<float>(scale.unit() / task_.scale.unit());
            const float shift = task_.scale.toField(scale.origin());
            const auto takeRow = [&](Voxel row) {
                for (int channel = 0; channel < field.channels(); ++channel) {
                    for (Voxel at = row; at.x < shared.high.x; ++at.x) {
                        const Voxel there = at - part.site.area.low;
                        if (filled.missing(there) != 0 ||
                            (filled.noisy() && (wanted == Everything || field.missing(at - area.low) != 0)))
                            field.estimate(at - area.low, channel) =
                                shift + gain * filled.estimate(there, channel);
                    }
                }
            };
            shareRows(shared, takeRow, stop);
        }
    }
}

} // namespace lacuna::patches
