#pragma once

#include "ui/model/running/pyramid.h"

#include <algorithm>

namespace lacuna::ui {

/// An iterate, ready to draw.
struct Snapshot {
    int iteration = 0;
    Pyramid picture;
};

/// The images of a run, in bounded memory. When it is full it thins them evenly, and always keeps the first
/// and the latest.
class SnapshotStore {
public:
    explicit SnapshotStore(std::size_t budget = std::size_t(256) << 20) : budget_(budget) {}

    /// An iterate with the number of the latest replaces it.
    void add(Snapshot snapshot) {
        if (!snapshots_.empty() && snapshots_.back().iteration == snapshot.iteration)
            snapshots_.pop_back();
        const std::size_t room = std::clamp<std::size_t>(budget_ / snapshot.picture.bytes(), 2, 1000);
        snapshots_.push_back(std::move(snapshot));
        if (snapshots_.size() <= room)
            return;
        const auto gapWithout = [&](std::size_t i) {
            return snapshots_[i + 1].iteration - snapshots_[i - 1].iteration;
        };
        std::size_t spare = 1;
        for (std::size_t i = 2; i + 1 < snapshots_.size(); ++i) {
            if (gapWithout(i) <= gapWithout(spare))
                spare = i;
        }
        snapshots_.erase(snapshots_.begin() + static_cast<std::ptrdiff_t>(spare));
    }

    void clear() { snapshots_.clear(); }
    const std::vector<Snapshot>& all() const { return snapshots_; }

    /// The position of the latest iterate up to `iteration`, or of the first if there is none.
    int indexOf(int iteration) const {
        const auto next = std::ranges::upper_bound(snapshots_, iteration, {}, &Snapshot::iteration);
        return std::max(static_cast<int>(next - snapshots_.begin()) - 1, 0);
    }

private:
    std::size_t budget_;
    std::vector<Snapshot> snapshots_;
};

} // namespace lacuna::ui
