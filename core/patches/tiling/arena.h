#pragma once

#include <cstdlib>
#include <memory>

namespace lacuna::patches {

/// Room for the weight matrices. Touching fresh memory can cost as much as an IRLS iteration's arithmetic, so
/// it is never cleared or copied, and is in huge pages where the system has them.
class Arena {
public:
    /// At least `count` floats. What they held may be lost.
    float* reserve(std::size_t count);

private:
    std::unique_ptr<float, decltype(&std::free)> floats_{nullptr, std::free};
    std::size_t capacity_ = 0;
};

} // namespace lacuna::patches
