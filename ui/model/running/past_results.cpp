#include "ui/model/running/past_results.h"

#include <algorithm>

namespace lacuna::ui {
namespace {

/// Older results come back from their fills, or are computed again.
constexpr std::size_t budget = std::size_t(256) << 20;
constexpr std::size_t fewest = 2;
constexpr std::size_t most = 200;

} // namespace

void PastResults::follow(const Inputs& inputs, const Recipe& recipe) {
    if (inputs.image == inputs_.image && inputs.reference == inputs_.reference && recipe == recipe_ &&
        inputs.source == inputs_.source)
        return;
    inputs_ = {inputs.image, nullptr, inputs.reference, inputs.source};
    recipe_ = recipe;
    results_.clear();
    shows_ = false;
    forgetFills();
}

void PastResults::add(Result result) {
    std::erase_if(results_, [&](const Result& past) {
        return past.finished->inputs.mask == result.finished->inputs.mask;
    });
    const std::size_t bytes = 2 * result.picture.bytes() + result.finished->inputs.mask->size();
    results_.push_front(std::move(result));
    results_.resize(std::min(results_.size(), std::clamp(budget / bytes, fewest, most)));
    shows_ = true;
}

std::optional<PastResults::Result> PastResults::recall(const Inputs& inputs) {
    const auto found = std::ranges::find_if(
        results_, [&](const Result& past) { return *past.finished->inputs.mask == *inputs.mask; });
    if (found == results_.end())
        return std::nullopt;
    RunRecord finished = *found->finished;
    finished.inputs = inputs;
    const Result result{std::make_shared<const RunRecord>(std::move(finished)), found->picture};
    results_.erase(found);
    add(result);
    return result;
}

} // namespace lacuna::ui
