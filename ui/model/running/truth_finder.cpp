#include "ui/model/running/truth_finder.h"

#include <lacuna/studies/true_spectrum.h>

namespace lacuna::ui {
namespace {

/// In samples. The decomposition cannot be interrupted, and closing the window waits for it.
constexpr std::size_t largest = 2'500'000;

} // namespace

void TruthFinder::setScene(const Scene& scene) {
    if (scene.damaged && damaged_.lock() == scene.damaged)
        return;
    damaged_ = scene.damaged;
    spectrum_.clear();
    jobs_.cancel();
    if (!scene.reference || scene.reference->extent().count() * scene.reference->channels() > largest)
        return;
    jobs_.run([this, scene](const JobQueue::Job& job) {
        job.deliver([this, values = trueSpectrum(scene)] {
            spectrum_ = values;
            emit found();
        });
    });
}

} // namespace lacuna::ui
