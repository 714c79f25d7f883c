// A program that was written against release 1.1, and uses what that added to 1.0. It builds and passes with
// that release too, so nothing here may be changed to suit a later one.

#include <lacuna/detection/damage_search.h>
#include <lacuna/detection/find_damage.h>
#include <lacuna/io/mask_file.h>
#include <lacuna/pipeline/experiment.h>
#include <lacuna/pipeline/frames.h>
#include <lacuna/pipeline/known_rank.h>
#include <lacuna/pipeline/lessons.h>
#include <lacuna/pipeline/solvers.h>
#include <lacuna/solvers/repairs.h>
#include <lacuna/support/error.h>
#include <lacuna/support/setting.h>

#include <algorithm>
#include <cmath>

using namespace lacuna;

namespace {

void require(bool holds, const char* what) {
    if (!holds)
        throw Error(what);
}

ImagePtr waves(const Extent& extent) {
    Plane values(extent);
    for (int z = 0; z < extent.depth; ++z) {
        for (int y = 0; y < extent.height; ++y) {
            for (int x = 0; x < extent.width; ++x)
                values(x, y, z) = 0.5 + 0.3 * std::sin(0.2 * x + 0.1 * z) * std::cos(0.15 * y);
        }
    }
    return std::make_shared<const Image>(values);
}

MaskPtr holeIn(const Extent& extent) {
    Mask mask(extent);
    mask(10, 10) = mask(11, 10) = 1;
    return std::make_shared<const Mask>(mask);
}

void carryBlocks() {
    Metadata metadata;
    metadata.carried["exif"] = "block";
    Metadata copy = metadata;
    copy.carried.erase("exif");
    const std::map<std::string, std::string, std::less<>> blocks = metadata.carried;
    require(copy.carried.empty() && blocks.at("exif") == "block" && metadata.carried.contains("exif"),
            "carried blocks");
}

void watchAPicture() {
    const Recipe recipe{.quality = Quality::Fast};
    const Scene scene = prepare({waves({40, 30}), holeIn({40, 30})}, recipe);
    int starts = 0;
    double share = 0;
    Monitor monitor;
    monitor.repairs = std::make_shared<Repairs>();
    monitor.onStart = [&](const CurrentImage& current) { starts += current().width() == 40 ? 1 : 0; };
    monitor.onProgress = [&](double done, double) { share = done; };
    const Restoration first = restore(scene, recipe, monitor);
    require(restore(scene, recipe, monitor).image->sameSamples(*first.image), "a kept fill");
    require(starts == 2 && share == 1 && monitor.repairs->added() == 1, "a picture's monitor");
}

void watchAVolume(const char* dimensions) {
    const Recipe recipe{Damage(), "patches", Quality::Fast, {{"dimensions", dimensions}}};
    const Scene scene = prepare({waves({24, 20, 6})}, recipe);
    std::vector<int> slices;
    int iterates = 0;
    Monitor monitor;
    monitor.onSlice = [&](int done, int total) { slices.push_back(total == 6 ? done : 0); };
    monitor.onIteration = [&](const TracePoint&, const CurrentImage& current) {
        iterates += current().extent().depth == 6 ? 1 : 0;
    };
    require(std::to_string(restore(scene, recipe, monitor).dimensions) == dimensions, "dimensions");
    require(slices == std::vector{1, 2, 3, 4, 5, 6} && iterates == 0, "slices");
    monitor.followsVolumes = true;
    monitor.probeDepth = 2;
    restore(scene, recipe, monitor);
    require(iterates > 0, "a volume's iterates");
}

void restoreASeries() {
    const std::vector<Inputs> frames =
        inputsOfFrames({waves({40, 30}), waves({40, 30}), waves({40, 30})}, {holeIn({40, 30})}, {});
    std::stop_source stop;
    std::vector<int> begun;
    const auto monitorOf = [&](int frame) {
        begun.push_back(frame);
        if (frame == 1)
            stop.request_stop();
        return Monitor();
    };
    require(restoreFrames(frames, {}).overall.frames == 3, "frames");
    const RestoredFrames some = restoreFrames(frames, {}, monitorOf, stop.get_token());
    require(begun == std::vector{0, 1} && some.images.size() == 2 &&
                some.overall.summary.stopReason == StopReason::Cancelled,
            "a cancelled series");
}

void callASolver() {
    const Solver& solver = findSolver("patches");
    require(&solver == &allSolvers().front() && solver.group == SolverGroup::Default && solver.takesSource &&
                solver.keepsKnown && solver.scanDefaults == ParameterValues{{"texture", 0.0}},
            "the registry");
    const Parameters parameters = resolveParameters(solver, {{"rician", "on"}}, Quality::Fast);
    require(solver.rician(parameters) == Rician::On && !findSolver("spg").planVolume, "rician");
    const ImagePtr volume = waves({24, 20, 12});
    const MaskPtr missing = holeIn(volume->extent());
    require(solver.planVolume(*volume, *missing, Axis::Z, parameters).threeDimensional, "the plan");
    const LocalSpectrum group = solver.spectrumAtVoxel(*volume, {9, 9, 6}, parameters);
    require(!group.corners.empty() && group.corners.size() == group.cornerDepths.size() &&
                group.patch.depth > 1,
            "a group");
    double share = 0;
    const Problem problem{.image = *volume,
                          .missing = *missing,
                          .probeDepth = 3,
                          .onProgress = [&](double done) { share = done; }};
    require(solver.solve(problem, parameters, {}, {}).summary.last.iteration == 5 && share == 1, "solving");
}

} // namespace

int main() {
    carryBlocks();
    watchAPicture();
    watchAVolume("2");
    watchAVolume("3");
    restoreASeries();
    callASolver();
    require(findDamage(Image(Plane({64, 64}, 0.5)), nullptr, {}).marks == 0, "finding damage");
    require(!allLessons().empty() && !allExperiments().empty(), "studies");
    require(singularValues(randomMatrix({9, 9}, 2, Factors::Gaussian, 1), 0).at(2) < 1e-9, "a known rank");
}
