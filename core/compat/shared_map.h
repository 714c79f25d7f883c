#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace lacuna::compat {

/// In release 1.1, Metadata::carried was a std::map. This has that interface, but its copies share one map
/// until either is changed.
class SharedMap {
public:
    using Map = std::map<std::string, std::string, std::less<>>;
    using key_type = Map::key_type;
    using mapped_type = Map::mapped_type;
    using value_type = Map::value_type;
    using size_type = Map::size_type;
    using iterator = Map::iterator;
    using const_iterator = Map::const_iterator;

    SharedMap() = default;
    SharedMap(Map map) : map_(std::make_shared<Map>(std::move(map))) {}
    SharedMap(std::initializer_list<value_type> entries) : SharedMap(Map(entries)) {}
    SharedMap(const SharedMap& other) : map_(other.shared()) {}
    SharedMap(SharedMap&& other) noexcept
        : map_(std::move(other.map_)), lent_(std::exchange(other.lent_, false)) {}
    SharedMap& operator=(SharedMap other) noexcept {
        map_.swap(other.map_);
        lent_ = other.lent_;
        return *this;
    }

    operator const Map&() const { return map(); }
    operator Map&() { return lent(); }
    bool operator==(const SharedMap& other) const { return map() == other.map(); }

    bool empty() const { return map().empty(); }
    size_type size() const { return map().size(); }
    bool contains(std::string_view key) const { return map().contains(key); }
    size_type count(std::string_view key) const { return map().count(key); }
    const std::string& at(const std::string& key) const { return map().at(key); }
    const_iterator find(std::string_view key) const { return map().find(key); }
    const_iterator begin() const { return map().begin(); }
    const_iterator end() const { return map().end(); }
    const_iterator cbegin() const { return begin(); }
    const_iterator cend() const { return end(); }

    std::string& operator[](const std::string& key) { return lent()[key]; }
    std::string& at(const std::string& key) { return lent().at(key); }
    iterator find(std::string_view key) { return lent().find(key); }
    iterator begin() { return lent().begin(); }
    iterator end() { return lent().end(); }
    void clear() { own().clear(); }
    void swap(SharedMap& other) noexcept { std::swap(*this, other); }
    auto insert(const value_type& entry) { return lent().insert(entry); }
    auto insert(auto&&... all) { return lent().insert(std::forward<decltype(all)>(all)...); }
    auto emplace(auto&&... all) { return lent().emplace(std::forward<decltype(all)>(all)...); }
    auto try_emplace(auto&&... all) { return lent().try_emplace(std::forward<decltype(all)>(all)...); }
    auto insert_or_assign(auto&&... all) {
        return lent().insert_or_assign(std::forward<decltype(all)>(all)...);
    }
    auto erase(const auto&... what) { return lent().erase(what...); }
    auto extract(const auto& what) { return lent().extract(what); }
    void merge(Map& other) { lent().merge(other); }

protected:
    const Map& map() const {
        static const Map none;
        return map_ ? *map_ : none;
    }

    /// For a change that leaves no reference behind.
    Map& own() {
        // Releasing a copy synchronises with the threads that have let go of the map; use_count() does not.
        if (!map_ || std::shared_ptr(map_).use_count() > 2)
            map_ = std::make_shared<Map>(map());
        return *map_;
    }

private:
    Map& lent() {
        lent_ = true;
        return own();
    }

    std::shared_ptr<Map> shared() const { return lent_ ? std::make_shared<Map>(map()) : map_; }

    std::shared_ptr<Map> map_;
    /// Whether the program may still hold a reference into the map, so that no copy can share it.
    bool lent_ = false;
};

} // namespace lacuna::compat
