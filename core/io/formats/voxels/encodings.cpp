#include <lacuna/imaging/sample_dispatch.h>
#include <lacuna/io/formats/voxels/stream.h>

#include <fmt/format.h>

#include <bzlib.h>
#include <zlib.h>

#include <charconv>
#include <cmath>
#include <cstring>

namespace lacuna {
namespace {

enum class Progress { Going, Ended, Damaged };

struct Inflation {
    using Byte = Bytef;
    static constexpr char firstByte = '\x1f';
    z_stream stream = {};

    /// With 32 more, zlib tells the two wrappings apart.
    bool begin() { return inflateInit2(&stream, MAX_WBITS + 32) == Z_OK; }
    void end() { inflateEnd(&stream); }
    Progress step() {
        const int status = inflate(&stream, Z_NO_FLUSH);
        return status == Z_STREAM_END                    ? Progress::Ended
               : status == Z_OK || status == Z_BUF_ERROR ? Progress::Going
                                                         : Progress::Damaged;
    }
};

struct Bunzip {
    using Byte = char;
    static constexpr char firstByte = 'B';
    bz_stream stream = {};

    bool begin() { return BZ2_bzDecompressInit(&stream, 0, 0) == BZ_OK; }
    void end() { BZ2_bzDecompressEnd(&stream); }
    Progress step() {
        const int status = BZ2_bzDecompress(&stream);
        return status == BZ_STREAM_END ? Progress::Ended
               : status == BZ_OK       ? Progress::Going
                                       : Progress::Damaged;
    }
};

template <class Method>
class Decompression {
public:
    explicit Decompression(InputFile& file) : file_(file) { begin(); }
    ~Decompression() { method_.end(); }
    Decompression(const Decompression&) = delete;
    Decompression& operator=(const Decompression&) = delete;

    std::size_t fill(std::span<std::byte> bytes) {
        auto& stream = method_.stream;
        stream.next_out = reinterpret_cast<typename Method::Byte*>(bytes.data());
        stream.avail_out = bytes.size();
        while (stream.avail_out > 0) {
            if (stream.avail_in == 0) {
                input_ = file_.text(1 << 16);
                stream.next_in = reinterpret_cast<typename Method::Byte*>(input_.data());
                stream.avail_in = input_.size();
            }
            if (progress_ == Progress::Ended) {
                // Programs that compress in parallel write one stream after another.
                if (stream.avail_in == 0 || static_cast<char>(*stream.next_in) != Method::firstByte)
                    break;
                method_.end();
                begin();
            }
            const unsigned room = stream.avail_out;
            progress_ = method_.step();
            if (progress_ == Progress::Damaged)
                throw Error("the compressed data is damaged");
            if (progress_ == Progress::Going && input_.empty() && stream.avail_out == room)
                throwTruncated();
        }
        return bytes.size() - stream.avail_out;
    }

private:
    void begin() {
        if (!method_.begin())
            throw std::bad_alloc();
    }

    InputFile& file_;
    Method method_;
    std::string input_;
    Progress progress_ = Progress::Going;
};

template <class Method>
VoxelStream::Decoder decompressing(InputFile& file) {
    return [state = std::make_shared<Decompression<Method>>(file)](std::span<std::byte> bytes) {
        return state->fill(bytes);
    };
}

bool isGap(int letter) {
    return letter == ' ' || letter == ',' || (letter >= '\t' && letter <= '\r');
}

/// Up to `longest` letters that no gap parts. It is empty at the end of the file.
std::string nextWord(InputFile& file, std::size_t longest) {
    std::string word;
    while (word.size() < longest) {
        const int letter = file.next();
        if (letter < 0 || (isGap(letter) && !word.empty()))
            break;
        if (!isGap(letter))
            word += static_cast<char>(letter);
    }
    return word;
}

template <class T, class... Base>
bool spells(std::string_view word, T& value, Base... base) {
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value, base...);
    return error == std::errc() && end == word.data() + word.size();
}

std::size_t parseText(InputFile& file, SampleType type, std::span<std::byte> bytes) {
    constexpr std::size_t longestNumber = 400;
    std::size_t done = 0;
    withSampleType(type, [&]<class T>(T sample) {
        for (; done + sizeof sample <= bytes.size(); done += sizeof sample) {
            const std::string word = nextWord(file, longestNumber);
            if (word.empty())
                return;
            // MetaImage writes large whole numbers with an exponent, and floats may be too small to hold.
            const std::string_view digits = std::string_view(word).substr(word.starts_with('+') ? 1 : 0);
            if (double real = 0; !spells(digits, sample)) {
                if (!spells(digits, real) ||
                    !(real >= static_cast<double>(std::numeric_limits<T>::lowest()) &&
                      real < static_cast<double>(std::numeric_limits<T>::max()) + 1) ||
                    (std::is_integral_v<T> && real != std::floor(real)))
                    throw Error(fmt::format("one of the samples is not a number of type {}", toString(type)));
                sample = static_cast<T>(real);
            }
            std::memcpy(&bytes[done], &sample, sizeof sample);
        }
    });
    return done;
}

std::size_t parseHex(InputFile& file, std::span<std::byte> bytes) {
    for (std::size_t done = 0; done < bytes.size(); ++done) {
        std::string digits = nextWord(file, 1);
        digits += nextWord(file, 1);
        std::uint8_t value = 0;
        if (digits.size() < 2)
            return done;
        if (!spells(digits, value, 16))
            throw Error("the samples are not all hexadecimal digits");
        bytes[done] = static_cast<std::byte>(value);
    }
    return bytes.size();
}

} // namespace

VoxelStream::Decoder makeDecoder(InputFile& file, Encoding encoding, SampleType type) {
    switch (encoding) {
    case Encoding::Deflate:
        return decompressing<Inflation>(file);
    case Encoding::Bzip2:
        return decompressing<Bunzip>(file);
    case Encoding::Text:
        return [&file, type](std::span<std::byte> bytes) { return parseText(file, type, bytes); };
    case Encoding::Hex:
        return [&file](std::span<std::byte> bytes) { return parseHex(file, bytes); };
    case Encoding::Raw:
        break;
    }
    return [&file](std::span<std::byte> bytes) { return file.readSome(bytes); };
}

} // namespace lacuna
