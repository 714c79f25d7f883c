#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace lacuna {

using ByteSink = std::function<void(std::span<const std::byte>)>;

enum class Wrapping {
    Png,  ///< a zlib stream, tuned for rows of differences
    Gzip, ///< a .gz file
};

/// About how many bytes make a piece: enough that cutting the stream there costs next to nothing.
constexpr std::size_t deflatePieceSize = 1 << 19;

/// Compresses piece(0) to piece(count - 1) as one stream, making and compressing several pieces at a time.
/// The bytes do not depend on the number of threads.
void deflatePieces(Wrapping wrapping, std::size_t count,
                   const std::function<std::vector<std::byte>(std::size_t)>& piece, const ByteSink& sink);

} // namespace lacuna
