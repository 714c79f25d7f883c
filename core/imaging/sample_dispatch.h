#pragma once

#include <lacuna/imaging/image.h>

#include <cstdint>

namespace lacuna {

/// Calls `function` with a zero of the C++ type that `type` stands for.
template <class Function>
auto withSampleType(SampleType type, Function&& function) {
    switch (type) {
    case SampleType::UInt8:
        return function(std::uint8_t());
    case SampleType::Int8:
        return function(std::int8_t());
    case SampleType::UInt16:
        return function(std::uint16_t());
    case SampleType::Int16:
        return function(std::int16_t());
    case SampleType::UInt32:
        return function(std::uint32_t());
    case SampleType::Int32:
        return function(std::int32_t());
    case SampleType::UInt64:
        return function(std::uint64_t());
    case SampleType::Int64:
        return function(std::int64_t());
    case SampleType::Float32:
        return function(float());
    case SampleType::Float64:
        break;
    }
    return function(double());
}

} // namespace lacuna
