#include <lacuna/solvers/fill_cache.h>

#include <algorithm>

namespace lacuna {

std::shared_ptr<const FillCache::Fill> FillCache::find(const Key& key) {
    const std::scoped_lock lock(mutex_);
    const auto found = entries_.find(key);
    if (found == entries_.end())
        return nullptr;
    found->second.used = ++clock_;
    return found->second.fill;
}

void FillCache::add(Key key, std::shared_ptr<const Fill> fill) {
    const std::size_t bytes = fill->bytes() + key.size() * sizeof(Key::value_type);
    const std::scoped_lock lock(mutex_);
    ++added_;
    if (bytes <= budget_ &&
        entries_.try_emplace(std::move(key), Entry{std::move(fill), bytes, ++clock_}).second)
        bytes_ += bytes;
    while (bytes_ > budget_)
        forgetOldest();
}

std::size_t FillCache::added() const {
    const std::scoped_lock lock(mutex_);
    return added_;
}

/// A quarter at a time, so that it is seldom needed.
void FillCache::forgetOldest() {
    std::vector<std::uint64_t> uses;
    for (const auto& [key, entry] : entries_)
        uses.push_back(entry.used);
    const auto last = uses.begin() + std::ssize(uses) / 4;
    std::ranges::nth_element(uses, last);
    std::erase_if(entries_, [&](const auto& item) {
        bytes_ -= item.second.used <= *last ? item.second.bytes : 0;
        return item.second.used <= *last;
    });
}

} // namespace lacuna
