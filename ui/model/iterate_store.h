#pragma once

#include "ui/model/pyramid.h"

#include <algorithm>

namespace lacuna::ui {

struct Iterate {
    int iteration = 0;
    Pyramid picture;
};

/// The images of a run, in bounded memory. When it is full it thins them evenly, and always keeps the first
/// and the latest.
class IterateStore {
public:
    explicit IterateStore(std::size_t budget = std::size_t(256) << 20) : budget_(budget) {}

    /// An iterate with the number of the latest replaces it.
    void add(Iterate iterate) {
        if (!iterates_.empty() && iterates_.back().iteration == iterate.iteration)
            iterates_.pop_back();
        const std::size_t room = std::clamp<std::size_t>(budget_ / iterate.picture.bytes(), 2, 1000);
        iterates_.push_back(std::move(iterate));
        if (iterates_.size() <= room)
            return;
        const auto gapWithout = [&](std::size_t i) {
            return iterates_[i + 1].iteration - iterates_[i - 1].iteration;
        };
        std::size_t spare = 1;
        for (std::size_t i = 2; i + 1 < iterates_.size(); ++i) {
            if (gapWithout(i) <= gapWithout(spare))
                spare = i;
        }
        iterates_.erase(iterates_.begin() + static_cast<std::ptrdiff_t>(spare));
    }

    void clear() { iterates_.clear(); }
    const std::vector<Iterate>& all() const { return iterates_; }

    /// The position of the latest iterate up to `iteration`, or of the first if there is none.
    int indexOf(int iteration) const {
        const auto next = std::ranges::upper_bound(iterates_, iteration, {}, &Iterate::iteration);
        return std::max(static_cast<int>(next - iterates_.begin()) - 1, 0);
    }

private:
    std::size_t budget_;
    std::vector<Iterate> iterates_;
};

} // namespace lacuna::ui
