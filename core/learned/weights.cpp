#include <lacuna/learned/weights.h>

// The assembler reads each file. As an array in the source, it would take many seconds to compile.
#define LACUNA_EMBED(name, file)                                                                             \
    asm(".pushsection .rodata\n" #name "Begin: .incbin \"" LACUNA_MODELS "/" file "\"\n" #name               \
        "End: .popsection");                                                                                 \
    extern "C" __attribute__((visibility("hidden"))) const char name##Begin[], name##End[]

LACUNA_EMBED(lacunaDamage, "damage.onnx");
LACUNA_EMBED(lacunaNoise, "noise.onnx");

namespace lacuna::learned {

std::span<const char> weightsOf(Network network) {
    if (network == Network::Noise)
        return {+lacunaNoiseBegin, +lacunaNoiseEnd};
    return {+lacunaDamageBegin, +lacunaDamageEnd};
}

} // namespace lacuna::learned
