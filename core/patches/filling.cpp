#include <lacuna/patches/filling.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/patches/fill_key.h>
#include <lacuna/patches/tiling/regions.h>
#include <lacuna/support/parallel.h>

namespace lacuna::patches {
namespace {

/// The surroundings of many small sites overlap, and together could take many times the picture's memory.
constexpr double lockstepBytes = 256e6;
/// A fill of more samples than this would crowd all others out of the FillCache.
constexpr std::size_t mostKeptSamples = 8'000'000;

bool isSmall(const Box& area) {
    return area.count() < (area.extent().isVolume() ? 200'000 : 40'000);
}

} // namespace

Filling::Filling(const Task& task, const std::stop_token& stop) : task_(task) {
    const InverseProblem& problem = task.problem;
    const Extent& extent = problem.image.extent();
    if (task.stages.fill == Stages::Fill::None)
        return;
    const Voxel reach = task.irls.front().reach();
    if (task.stages.fill == Stages::Fill::Joint) {
        runs_.push_back({{boxOf(extent)}});
    } else if (task.stages.fill == Stages::Fill::Regions) {
        // Context costs a volume by its cube.
        for (const Box& area : findRegions(problem.missing, reach * (extent.isVolume() ? 1 : 2), stop))
            runs_.push_back({{area}});
    } else {
        const int margin = std::max(reach.x, task.solidIrls.empty() ? 0 : task.solidIrls.front().reach().x);
        const Blocks blocks = blocksOf(problem.missing, stop);
        for (Site& site : findSites(blocks, extent, margin)) {
            SiteRun& run = runs_.emplace_back(SiteRun{std::move(site)});
            if (problem.fills == nullptr)
                continue;
            run.key = fillKeyOf(task, run.site, blocks);
            run.fill = std::dynamic_pointer_cast<const SiteFill>(problem.fills->find(run.key));
        }
        giveTurns();
    }
}

double Filling::memoryOf(const SiteRun& run) const {
    // The estimate and the last one, or the data and its inverse variance as well; the mask, and two more
    // like it.
    const double perVoxel = 4.0 * task_.problem.image.channels() * (task_.weights ? 4 : 2) + 3;
    return run.fill ? 0 : perVoxel * static_cast<double>(run.site.area.count());
}

void Filling::giveTurns() {
    std::vector<SiteRun*> bySize;
    for (SiteRun& run : runs_) {
        if (!run.fill)
            bySize.push_back(&run);
    }
    std::ranges::stable_sort(bySize, std::greater(),
                             [](const SiteRun* run) { return run->site.area.count(); });
    double bytes = 0;
    for (std::size_t rank = 1; rank < bySize.size(); ++rank) {
        bytes += memoryOf(*bySize[rank]);
        if (bytes > lockstepBytes)
            bySize[rank]->turn = static_cast<int>(rank % task_.irls.size());
    }
}

double Filling::fieldMemory() const {
    double held = 0;
    double passing = 0;
    for (const SiteRun& run : runs_) {
        held += run.turn ? 0 : memoryOf(run);
        passing = std::max(passing, run.turn ? memoryOf(run) : 0);
    }
    return held + passing;
}

double Filling::weightMemory() const {
    double most = 0;
    for (const SiteRun& run : runs_)
        most = std::max(
            most, run.fill ? 0
                           : tileMemory(run.site.area.extent(),
                                        (task_.solidIrls.empty() ? task_.irls : task_.solidIrls).back()));
    return most;
}

void Filling::forSites(const std::function<bool(const SiteRun&)>& wanted, const Work& work,
                       const Pace& pace) {
    std::vector<SiteRun*> chosen;
    for (SiteRun& run : runs_) {
        if (!run.fill && wanted(run))
            chosen.push_back(&run);
    }
    const auto large = std::stable_partition(chosen.begin(), chosen.end(),
                                             [](const SiteRun* run) { return isSmall(run->site.area); });
    const auto small = static_cast<std::size_t>(large - chosen.begin());
    const std::size_t sideBySide = small > 1 ? small : 0;
    std::vector<double> ends{0};
    for (const SiteRun* run : chosen)
        ends.push_back(ends.back() + static_cast<double>(run->site.area.count()));
    parallelFor(sideBySide, [&](std::size_t i) {
        TileSolver solver;
        if (!pace.stop.stop_requested())
            work(*chosen[i], solver, {pace.stop});
    });
    for (std::size_t i = sideBySide; i < chosen.size() && !pace.stop.stop_requested(); ++i)
        work(*chosen[i], solver_, pace.part(ends[i] / ends.back(), ends[i + 1] / ends.back()));
}

void Filling::start(const std::stop_token& stop) {
    const auto begin = [&](SiteRun& run, TileSolver& solver, const Pace&) {
        run.region = std::make_unique<Region>(task_, run.site, solver, stop);
    };
    forSites([](const SiteRun& run) { return !run.turn; }, begin, {stop});
}

void Filling::finish(SiteRun& run) {
    const Field& field = run.region->run().field();
    const bool kept = !run.key.empty() && countMissing(field.missing) * field.channels() <= mostKeptSamples;
    if (!kept && !run.turn)
        return;
    run.fill = run.region->fill();
    run.region.reset();
    if (kept)
        task_.problem.fills->add(std::move(run.key), run.fill);
}

Penalty Filling::advance(int iteration, const Pace& pace) {
    const int count = static_cast<int>(task_.irls.size());
    const auto advanceRun = [&](SiteRun& run, TileSolver& solver, const Pace& share) {
        if (run.turn)
            run.region = std::make_unique<Region>(task_, run.site, solver, pace.stop);
        const int end = run.turn ? count : iteration + 1;
        for (int next = run.turn ? 0 : iteration; next < end; ++next)
            run.region->advance(next, solver, run.turn ? Pace{pace.stop} : share);
        if (end == count && !pace.stop.stop_requested())
            finish(run);
    };
    forSites([&](const SiteRun& run) { return run.turn.value_or(iteration) == iteration; }, advanceRun, pace);
    Penalty total;
    for (const SiteRun& run : runs_) {
        if (!pace.stop.stop_requested() && (run.fill || run.region))
            total += (run.fill ? run.fill->penalties : run.region->penalties())[iteration];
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
    for (const SiteRun& run : runs_) {
        if (stop.stop_requested())
            return;
        const Site& site = run.site;
        if (run.fill) {
            run.fill->forRuns(image.channels(),
                              [&](Point first, int channel, std::span<const double> values) {
                                  image.write(channel, image.index(first.x, first.y), values);
                              });
        } else if (run.region) {
            run.region->scale().store(run.region->run().field(), site.area, image, stop);
        } else {
            smear(site, image);
        }
    }
}

void Filling::store(Field& field, const Box& area, Wanted wanted, const std::stop_token& stop) const {
    for (const SiteRun& run : runs_) {
        const Box shared = area.within(run.site.area);
        if (shared.empty())
            continue;
        if (run.fill) {
            run.fill->forRuns(field.channels(), [&](Point first, int channel,
                                                    std::span<const double> values) {
                forVoxels(boxAt({first.x, first.y, 0}, {static_cast<int>(values.size()), 1, 1}).within(area),
                          [&](Voxel at) {
                              field.estimate(at - area.low, channel) =
                                  task_.scale.toField(values[at.x - first.x]);
                          });
            });
        } else if (run.region) {
            const Field& filled = run.region->run().field();
            const ValueScale& scale = run.region->scale();
            const auto gain = static_cast<float>(scale.unit() / task_.scale.unit());
            const float shift = task_.scale.toField(scale.origin());
            const auto takeRow = [&](Voxel row) {
                for (int channel = 0; channel < field.channels(); ++channel) {
                    for (Voxel at = row; at.x < shared.high.x; ++at.x) {
                        const Voxel there = at - run.site.area.low;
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
