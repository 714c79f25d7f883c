#pragma once

#include <cstddef>
#include <string_view>

namespace lacuna {

/// The bytes that this process can still take: the least of what the machine has free, what its control group
/// allows and what its own limits allow.
std::size_t availableMemory();

/// Throws Error, naming `task` and both amounts, unless `bytes` more can be had.
void requireMemory(double bytes, std::string_view task);

/// Asks for huge pages under a large block, since they are much quicker to touch first and to free.
void preferHugePages(void* block, std::size_t bytes);

} // namespace lacuna
