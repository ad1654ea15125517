// Between one array per scenario and one array with a scenario per SIMD lane.
// Highway includes this once per instruction set.

#if defined(HEADRACE_LANE_TRANSPOSES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADRACE_LANE_TRANSPOSES_INL
#undef HEADRACE_LANE_TRANSPOSES_INL
#else
#define HEADRACE_LANE_TRANSPOSES_INL
#endif

#include "core/vectors-inl.hpp"
#include "steady/lanes/lane_kernels.hpp"

HWY_BEFORE_NAMESPACE();

namespace headrace::detail::HWY_NAMESPACE {

// Later releases of Highway do not call the last two scalable, though their vectors have no size.
#if HWY_HAVE_SCALABLE || HWY_TARGET == HWY_SVE_256 || HWY_TARGET == HWY_SVE2_128

// There are no arrays of these vectors to transpose, so the values move one by one.

inline void interleave(const ByLane<std::span<const double>> rows, std::span<double> values) {
    for (std::size_t item = 0; item < rows[0].size(); ++item) {
        for (std::size_t lane = 0; lane < vector_width(); ++lane) {
            values[item * vector_width() + lane] = rows[lane][item];
        }
    }
}

inline void separate(std::span<double> values, const ByLane<std::span<double>> rows) {
    for (std::size_t item = 0; item < rows[0].size(); ++item) {
        for (std::size_t lane = 0; lane < vector_width(); ++lane) {
            rows[lane][item] = values[item * vector_width() + lane];
        }
    }
}

#else

inline constexpr std::size_t side = hn::MaxLanes(Tag{});

// NOLINTNEXTLINE(*-avoid-c-arrays): a vector type may lose its attributes in a template
using Square = Vector[side];

/// By perfect shuffles, each of which rotates the bits of a value's position.
HWY_INLINE void transpose([[maybe_unused]] Square& rows) {
#if HWY_TARGET != HWY_SCALAR
#pragma GCC unroll 3
    for (std::size_t round = 1; round < side; round *= 2) {
        Square next;
#pragma GCC unroll 4
        for (std::size_t pair = 0; pair < side / 2; ++pair) {
            next[pair] = hn::ConcatEven(Tag{}, rows[2 * pair + 1], rows[2 * pair]);
            next[pair + side / 2] = hn::ConcatOdd(Tag{}, rows[2 * pair + 1], rows[2 * pair]);
        }
#pragma GCC unroll 8
        for (std::size_t row = 0; row < side; ++row) {
            rows[row] = next[row];
        }
    }
#endif
}

inline void interleave(const ByLane<std::span<const double>> rows, std::span<double> values) {
    std::size_t item = 0;
    for (; item + side <= rows[0].size(); item += side) {
        Square square;
#pragma GCC unroll 8
        for (std::size_t lane = 0; lane < side; ++lane) {
            square[lane] = hn::LoadU(Tag{}, &rows[lane][item]);
        }
        transpose(square);
#pragma GCC unroll 8
        for (std::size_t next = 0; next < side; ++next) {
            Lanes{values}.set(item + next, square[next]);
        }
    }
    for (std::size_t at = item * side; at < values.size(); ++at) {
        values[at] = rows[at % side][at / side];
    }
}

inline void separate(std::span<double> values, const ByLane<std::span<double>> rows) {
    std::size_t item = 0;
    for (; item + side <= rows[0].size(); item += side) {
        Square square;
#pragma GCC unroll 8
        for (std::size_t next = 0; next < side; ++next) {
            square[next] = Lanes{values}[item + next];
        }
        transpose(square);
#pragma GCC unroll 8
        for (std::size_t lane = 0; lane < side; ++lane) {
            hn::StoreU(square[lane], Tag{}, &rows[lane][item]);
        }
    }
    for (std::size_t at = item * side; at < values.size(); ++at) {
        rows[at % side][at / side] = values[at];
    }
}

#endif

template <class Record>
HWY_INLINE void hand_out(Vector values, ByLane<Record>& records, double Record::* field) {
    ByLane<double> lanes{};
    hn::StoreU(values, Tag{}, lanes.data());
    for (std::size_t lane = 0; lane < vector_width(); ++lane) {
        records[lane].*field = lanes[lane];
    }
}

}  // namespace headrace::detail::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
