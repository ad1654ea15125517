#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace headrace::detail {

/// Starts every array on a cache line, so that no vector load or store straddles two.
template <class Item>
struct LineAllocator {
    using value_type = Item;  // NOLINT(readability-identifier-naming)
    static constexpr std::align_val_t alignment{64};

    LineAllocator() = default;
    template <class Other>
    explicit LineAllocator(const LineAllocator<Other>& /*other*/) {}

    [[nodiscard]] Item* allocate(std::size_t count) {
        return static_cast<Item*>(::operator new(count * sizeof(Item), alignment));
    }
    void deallocate(Item* items, std::size_t /*count*/) { ::operator delete(items, alignment); }

    friend bool operator==(LineAllocator /*left*/, LineAllocator /*right*/) { return true; }
};

using AlignedDoubles = std::vector<double, LineAllocator<double>>;

/// The most doubles that a kernel takes at a time.
inline constexpr std::size_t widest_vector = 8;

[[nodiscard]] constexpr std::size_t padded_size(std::size_t count) {
    return (count + widest_vector - 1) / widest_vector * widest_vector;
}

}  // namespace headrace::detail
