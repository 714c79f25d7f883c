#pragma once

#include <lacuna/solvers/fill_cache.h>

namespace lacuna {

/// The name that release 1.1 gave the cache of fills.
class Repairs : public FillCache {
public:
    using FillCache::FillCache;
};

} // namespace lacuna
