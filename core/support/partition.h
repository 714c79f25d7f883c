#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace lacuna {

/// Disjoint sets of the numbers from 0.
class Partition {
public:
    explicit Partition(std::size_t count) : parents_(count) {
        std::iota(parents_.begin(), parents_.end(), 0);
    }

    void join(int a, int b) {
        a = rootOf(a);
        b = rootOf(b);
        parents_[std::max(a, b)] = std::min(a, b);
    }

    /// Each set ascends, and they come in the order of their lowest members.
    std::vector<std::vector<int>> sets() {
        std::vector<std::vector<int>> all;
        std::vector<std::size_t> places(parents_.size());
        for (int member = 0; member < std::ssize(parents_); ++member) {
            const int root = rootOf(member);
            if (root == member) {
                places[root] = all.size();
                all.emplace_back();
            }
            all[places[root]].push_back(member);
        }
        return all;
    }

private:
    int rootOf(int member) {
        while (parents_[member] != member)
            member = parents_[member] = parents_[parents_[member]];
        return member;
    }

    std::vector<int> parents_;
};

} // namespace lacuna
