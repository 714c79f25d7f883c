#include <lacuna/pipeline/found_damage.h>

#include <lacuna/detection/survey.h>
#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/setting.h>

#include <fmt/format.h>

#include <mutex>

namespace lacuna {
namespace {

struct Finding {
    FoundDamage found;
    std::string note;
};

Finding findInPicture(const Image& image, const Mask& missing, const Recipe& recipe,
                      const learned::Progress& progress, const std::stop_token& stop) {
    const detection::Survey survey = detection::survey(image, &missing, progress, stop);
    FoundDamage found = detection::taken(survey, *recipe.findDamage, image.extent());
    found.mask = dilateBall(found.mask, recipe.grow);
    return {std::move(found), survey.note};
}

Finding findInSlices(const Scene& scene, const Recipe& recipe, const learned::Progress& progress,
                     const std::stop_token& stop) {
    const Image& image = *scene.damaged;
    const Range range = valueRange(image);
    const int count = sliceCount(image.extent(), recipe.axis);
    Finding all{{Mask(image.extent())}};
    std::mutex mutex;
    int done = 0;
    parallelFor(count, [&](std::size_t number) {
        const int index = static_cast<int>(number);
        const Finding slice =
            findInPicture(sliceOnScale(image, range, recipe.axis, index),
                          extractSlice(*scene.missing, image, recipe.axis, index), recipe, {}, stop);
        insertSlice(all.found.mask, image, recipe.axis, index, slice.found.mask);
        const std::scoped_lock lock(mutex);
        all.found.marks += slice.found.marks;
        all.note = slice.note;
        if (progress)
            progress(1.0 * ++done / count);
    });
    return all;
}

} // namespace

void addFoundDamage(Scene& scene, const Recipe& recipe, const learned::Progress& progress,
                    const std::stop_token& stop) {
    validate(*recipe.findDamage);
    auto [found, note] = scene.damaged->extent().isVolume()
                             ? findInSlices(scene, recipe, progress, stop)
                             : findInPicture(*scene.damaged, *scene.missing, recipe, progress, stop);
    if (!note.empty())
        scene.notes.push_back(note);
    const double share =
        static_cast<double>(countMissing(found.mask)) / static_cast<double>(found.mask.size());
    if (found.marks > 0)
        scene.notes.push_back(fmt::format("found {} {}, on {:.2g}% of the pixels", found.marks,
                                          found.marks == 1 ? "mark" : "marks", 100 * share));
    else if (note != detection::tooSmallNote)
        scene.notes.push_back(
            fmt::format("no dust, hairs or cracks were found (a higher {} finds fainter ones)",
                        nameOf(Setting::Sensitivity)));
    scene.missing = std::make_shared<const Mask>(united(std::move(found.mask), *scene.missing));
}

} // namespace lacuna
