#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

namespace lacuna {

/// The fills of earlier runs, by all that they depended on. A solver that finds a hole here, with the same
/// surroundings and parameters, takes that fill rather than computing it again; the result is the same bit
/// for bit. One cache serves any runs, on any threads.
class FillCache {
public:
    /// What a solver keeps of one repair.
    struct Fill {
        virtual ~Fill() = default;
        virtual std::size_t bytes() const = 0;
    };
    using Key = std::vector<std::uint64_t>;

    /// Beyond this many bytes, it forgets the fills that have gone unused the longest.
    explicit FillCache(std::size_t budget = std::size_t(256) << 20) : budget_(budget) {}

    /// Null if there is none.
    std::shared_ptr<const Fill> find(const Key& key);
    void add(Key key, std::shared_ptr<const Fill> fill);

    /// How many fills have been added, whether or not they are still held.
    std::size_t added() const;

private:
    struct Entry {
        std::shared_ptr<const Fill> fill;
        std::size_t bytes = 0;
        std::uint64_t used = 0;
    };

    void forgetOldest();

    mutable std::mutex mutex_;
    std::map<Key, Entry> entries_;
    std::size_t budget_;
    std::size_t bytes_ = 0;
    std::size_t added_ = 0;
    std::uint64_t clock_ = 0;
};

} // namespace lacuna
