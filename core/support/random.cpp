#include <lacuna/support/random.h>

#include <cmath>

namespace lacuna {
namespace {

std::uint64_t mix(std::uint64_t value) {
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
    value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
    return value ^ (value >> 31);
}

} // namespace

Random::Random(std::uint64_t seed, std::uint64_t stream) : state_(seed ^ mix(stream)) {}

std::uint64_t Random::bits() {
    state_ += 0x9e3779b97f4a7c15;
    return mix(state_);
}

double Random::uniform() {
    return static_cast<double>(bits() >> 11) * 0x1p-53;
}

double Random::uniform(double low, double high) {
    return low + (high - low) * uniform();
}

std::uint64_t Random::below(std::uint64_t count) {
    return static_cast<std::uint64_t>(uniform() * static_cast<double>(count));
}

double Random::normal() {
    // Marsaglia's polar method.
    while (true) {
        const double u = uniform(-1, 1);
        const double v = uniform(-1, 1);
        const double square = u * u + v * v;
        if (square > 0 && square < 1)
            return u * std::sqrt(-2 * std::log(square) / square);
    }
}

} // namespace lacuna
