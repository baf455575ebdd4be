// Sign codes beside the edges of the base, from which a walk estimates the distances to all neighbours of a vertex
// without fetching them. For the edge from c to o, with P the rotation and b the signs of P(o - c):
//
//     <x, o - c> is about <Px, b> |o - c|^2 / |P(o - c)|_1
//
// A code depends on its edge's two ends alone, so updates can keep it.
#pragma once

#include "deg/detail/kernels/edge_kernels.hpp"
#include "deg/detail/spaces/space.hpp"
#include "deg/detail/storage/layer.hpp"
#include "deg/options.hpp"

namespace deg::detail {

class EdgeCodes {
public:
    /// The number of sign bits for each edge, or 0 if the graph keeps no edge codes.
    static std::size_t width_for(MetricKind metric, std::size_t dimension, const Options& options) noexcept {
        constexpr std::size_t most_uncoded = 32;  // dimensions; such vectors are as quick to fetch as edge codes
        constexpr std::size_t most_short = 192;   // dimensions; longer vectors get more signs, at the cost of memory
        const bool has_bytes =
            options.storage == Storage::exact || (options.storage == Storage::compact && options.code_bits % 8 == 0);
        const bool has_levels =
            metric <= MetricKind::cosine && options.use_codes && has_bytes && dimension > most_uncoded;
        if (!options.edge_codes || !has_levels || options.search_scheme != SearchScheme::guided) return 0;
        return dimension > most_short ? long_rotation : short_rotation;
    }

    static std::size_t stride(std::size_t width, std::size_t degree) noexcept {
        return width == 0 ? 0 : round_up(degree, edge_block) / edge_block * edge_block_bytes(width);
    }

    EdgeCodes() = default;
    DEG_COLD EdgeCodes(const Space& space, const Layer& base, const Options& options)
        : space_(&space), base_(&base), kernels_(edge_kernels(space.kernels())) {
        const std::size_t width = width_for(space.metric(), space.dimension(), options);
        if (width == 0) return;
        rows_ = Rows(stride(width, base.degree()));
        rotation_ = {nullptr, round_up(space.dimension(), byte_block), width};
        signs_.reserve(rotation_.terms());
        rotation_.signs = signs_.data();
        // With this scale the rotation roughly preserves lengths.
        const std::size_t repeats = rotation_.terms() / rotation_.length;
        const float scale = 1 / std::sqrt(static_cast<float>(width * repeats));
        for (std::size_t i = 0; i < rotation_.terms(); ++i) {
            if (i % rotation_.length < space.dimension()) signs_[i] = mix(i + 1) >> 63 == 0 ? scale : -scale;
        }
    }

    bool are_kept() const noexcept { return rotation_.width != 0; }
    std::size_t width() const noexcept { return rotation_.width; }
    const EdgeKernels& kernels() const noexcept { return kernels_; }
    Rows& rows() noexcept { return rows_; }
    const Rows& rows() const noexcept { return rows_; }
    std::size_t bytes() const noexcept { return rows_.bytes() + signs_.bytes(); }

    std::uint8_t* block_of(Vertex vertex, std::size_t cell) const noexcept {
        return rows_.row(vertex) + cell / edge_block * edge_block_bytes(width());
    }

    void rotate(Levels vector, Rotated& out) const noexcept { kernels_.rotate(rotation_, vector, out); }

    /// Encodes the edges that a plan has just made. Plans with no edge in common may do so concurrently.
    DEG_NOINLINE void follow(const Plan& plan) noexcept {
        const Span<const Plan::Change> changes = plan.changes;
        Rotated from, to;
        Vertex origin = no_slot;
        constexpr std::size_t prefetch_ahead = 6;  // changes; more hides more latency, but fills the miss buffers
        std::size_t fetched = 0;
        for (std::size_t i = 0; i < changes.size(); ++i) {
            const Plan::Change& change = changes[i];
            // Each edge is listed from both ends. Encode both directions at the end with the higher number.
            if (change.new_end >= change.vertex) continue;
            std::size_t back = 0;
            while (changes[back].vertex != change.new_end || changes[back].new_end != change.vertex) ++back;
            for (; fetched < lesser(i + prefetch_ahead, changes.size()); ++fetched) prefetch(changes[fetched]);
            if (std::exchange(origin, change.vertex) != change.vertex) rotate(space_->levels(origin), from);
            rotate(space_->levels(change.new_end), to);
            EdgeSigns signs = signs_of(from, to);
            store(change.vertex, change.cell, signs, change.weight);
            for (std::uint8_t& byte : signs.bytes) byte = static_cast<std::uint8_t>(~byte);
            signs.from_dot = -(signs.from_dot + signs.magnitude);
            store(change.new_end, changes[back].cell, signs, change.weight);
        }
    }

    /// Encodes a cell again from the edge that the base holds in it, after a rollback.
    DEG_COLD void renew(Vertex vertex, std::size_t cell) noexcept {
        const EdgeSigns signs = signs_of(rotated(vertex), rotated(base_->cells(vertex)[cell]));
        store(vertex, cell, signs, base_->weight(vertex, cell));
    }

    /// For `verify`: whether the stored codes of a vertex match its edges.
    DEG_COLD bool fit(Vertex vertex) const noexcept {
        const Rotated from = rotated(vertex);
        for (std::size_t cell = 0; cell < base_->degree(); ++cell)
            if (!fits(vertex, cell, from)) return false;
        return true;
    }

private:
    Rotated rotated(Vertex vertex) const noexcept {
        Rotated out;
        rotate(space_->levels(vertex), out);
        return out;
    }

    /// Whether one cell's code matches its edge. Wider tolerances miss damage; tighter ones reject other CPUs'
    /// rounding.
    bool fits(Vertex vertex, std::size_t cell, const Rotated& from) const noexcept {
        const Rotated to = rotated(base_->cells(vertex)[cell]);
        EdgeSigns signs = signs_of(from, to);
        const std::uint8_t* const block = block_of(vertex, cell);
        constexpr float value_error = 0x1p-18F, least_signal_to_rounding = 1024, factor_tolerance = 1.0F / 32;
        float agreement = 0, rounding = 0;
        signs.from_dot = 0;
        for (std::size_t i = 0, bytes = width() / 8; i < width(); ++i) {
            const unsigned byte = block[edge_factor_bytes + i % bytes * edge_block + cell % edge_block];
            const float sign = (byte >> i / bytes & 1) != 0 ? 1.0F : -1.0F;
            agreement += sign * (to.values[i] - from.values[i]);
            signs.from_dot += sign * from.values[i];
            rounding += value_error * (std::fabs(from.values[i]) + std::fabs(to.values[i]));
        }
        // Walks do not use the code of an edge that is so short that rounding decides its signs.
        if (signs.magnitude <= least_signal_to_rounding * rounding) return true;
        const EdgeFactors right = factors_of(signs, base_->weight(vertex, cell));
        const EdgeFactors held = EdgeFactors::unpack(reinterpret_cast<const std::uint32_t*>(block)[cell % edge_block]);
        const float span = std::fabs(right.slope) * (signs.magnitude + std::fabs(signs.from_dot));
        return agreement >= signs.magnitude - rounding &&
               !(std::fabs(held.slope - right.slope) > std::fabs(right.slope) * factor_tolerance) &&
               !(std::fabs(held.shift - right.shift) > span * factor_tolerance);
    }

    void prefetch(const Plan::Change& change) const noexcept {
        if (change.new_end >= change.vertex) return;
        rows_.prefetch(change.vertex);
        rows_.prefetch(change.new_end);
    }

    EdgeSigns signs_of(const Rotated& from, const Rotated& to) const noexcept {
        EdgeSigns signs{};
        kernels_.take_signs(width(), from, to, signs);
        return signs;
    }

    /// In the formula at the top, L2 and cosine have x = query - c, and take the edge's weight for |o - c|^2.
    EdgeFactors factors_of(const EdgeSigns& signs, float weight) const noexcept {
        if (signs.magnitude == 0) return {0, 0};
        if (space_->metric() == MetricKind::inner_product) return {0, -signs.square / signs.magnitude};
        const float slope = EdgeFactors::rounded(-2 * weight / signs.magnitude);
        return {weight - slope * signs.from_dot, slope};
    }

    DEG_UNWATCHED void store(Vertex vertex, std::size_t cell, const EdgeSigns& signs, float weight) noexcept {
        std::uint8_t* const block = block_of(vertex, cell);
        reinterpret_cast<std::uint32_t*>(block)[cell % edge_block] = factors_of(signs, weight).pack();
        std::uint8_t* const column = block + edge_factor_bytes + cell % edge_block;
        for (std::size_t byte = 0, bytes = width() / 8; byte < bytes; ++byte)
            column[byte * edge_block] = signs.bytes[byte];
    }

    const Space* space_ = nullptr;
    const Layer* base_ = nullptr;
    EdgeKernels kernels_{};
    Rotation rotation_;
    Array<float> signs_;
    Rows rows_;
};

}  // namespace deg::detail
