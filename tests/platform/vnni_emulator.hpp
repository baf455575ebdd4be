// Runs the VNNI kernels on a processor without VNNI. Their vpdpbusd raises SIGILL, and the handler decodes it and
// computes it in the saved registers. All their other instructions run on the processor itself.
#pragma once

#include "check.hpp"
#include "deg/detail/kernels/cpu.hpp"

#if DEG_X86_KERNELS && defined(__linux__)
#define PLATFORM_EMULATES_VNNI 1

#include <ucontext.h>

#include <csignal>
#include <cstring>

namespace platform {

/// The vector registers in a signal's XSAVE area.
class SavedRegisters {
public:
    explicit SavedRegisters(void* area) : area_(static_cast<std::uint8_t*>(area)) {}

    /// Four bytes of a register, which is scattered over up to three components of the area.
    std::uint8_t* lane(unsigned number, unsigned byte) {
        if (number >= 16) return component(7) + (number - 16) * 64 + byte;
        if (byte >= 32) return component(6) + number * 32 + (byte - 32);
        return component(byte >= 16 ? 2 : 1) + number * 16 + byte % 16;
    }

private:
    /// A component that is all zero may not have been saved, and then would not be restored.
    std::uint8_t* component(unsigned index) {
        // Asked once, since a virtual machine takes microseconds to answer.
        static deg::detail::CpuidLeaf layouts[8] = {{}, {256, 160, 0, 0}};
        if (layouts[index].eax == 0) layouts[index] = deg::detail::cpuid(0xD, index);
        std::uint8_t* const start = area_ + layouts[index].ebx;
        std::uint8_t& saved_components = area_[512];
        if ((saved_components >> index & 1) == 0) std::memset(start, 0, layouts[index].eax);
        saved_components |= static_cast<std::uint8_t>(1U << index);
        return start;
    }

    std::uint8_t* area_;
};

struct Vpdpbusd {
    unsigned sums, unsigned_bytes, signed_bytes;  // register numbers
    unsigned vector_bytes, instruction_bytes;
};

/// Accepts the unmasked forms on registers, VEX.256 and EVEX.512, and nothing else.
inline Vpdpbusd decode_vpdpbusd(const std::uint8_t* code) {
    const bool evex = code[0] == 0x62;
    CHECK(evex ? (code[1] & 0x0F) == 2 && (code[3] & 0xF7) == 0x40 : code[0] == 0xC4 && (code[1] & 0x1F) == 2);
    const unsigned size = evex ? 6 : 5, operands = code[size - 1];
    CHECK((code[2] & 0x87) == 0x05 && code[size - 2] == 0x50 && operands >= 0xC0);

    // The prefix holds its bits of the register numbers inverted.
    const auto adds = [code](unsigned byte, unsigned bit, unsigned value) { return code[byte] >> bit & 1 ? 0 : value; };
    const unsigned upper_bank = evex ? 16 : 0;
    return {(operands >> 3 & 7) + adds(1, 7, 8) + adds(1, 4, upper_bank),
            15 - (code[2] >> 3 & 15U) + adds(3, 3, upper_bank), (operands & 7) + adds(1, 5, 8) + adds(1, 6, upper_bank),
            evex ? 64U : 32U, size};
}

inline void emulate_vpdpbusd(int /*signal*/, siginfo_t* fault, void* context) {
    mcontext_t& machine = static_cast<ucontext_t*>(context)->uc_mcontext;
    const Vpdpbusd instruction = decode_vpdpbusd(static_cast<const std::uint8_t*>(fault->si_addr));
    SavedRegisters registers(machine.fpregs);
    for (unsigned byte = 0; byte < instruction.vector_bytes; byte += 4) {
        const std::uint8_t* const left = registers.lane(instruction.unsigned_bytes, byte);
        const std::uint8_t* const right = registers.lane(instruction.signed_bytes, byte);
        std::uint32_t sum = 0;
        std::memcpy(&sum, registers.lane(instruction.sums, byte), sizeof sum);
        for (int i = 0; i < 4; ++i) sum += static_cast<std::uint32_t>(left[i] * static_cast<std::int8_t>(right[i]));
        std::memcpy(registers.lane(instruction.sums, byte), &sum, sizeof sum);
    }
    machine.gregs[REG_RIP] += instruction.instruction_bytes;
}

/// Emulates the instruction for as long as it lives.
class VnniEmulator {
public:
    VnniEmulator() {
        struct sigaction action {};
        action.sa_sigaction = emulate_vpdpbusd;
        action.sa_flags = SA_SIGINFO;
        CHECK(sigaction(SIGILL, &action, nullptr) == 0);
    }
    ~VnniEmulator() { std::signal(SIGILL, SIG_DFL); }
};

}  // namespace platform
#endif
