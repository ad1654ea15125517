#pragma once

// Concentrations along a pipe, or at a node over time, as straight pieces with jumps between them.
// Cutting and joining pieces conserves their mass.

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "headrace/quality/reactions.hpp"

namespace headrace::detail {

/// Water whose concentrations run from mean - rise, in what comes first, to mean + rise.
/// The alignment makes the size for one species a power of two.
template <std::size_t Count>
struct alignas(16) Stretch {
    using Values = Concentrations<Count>;

    double length;  ///< m³ in a pipe, s at a node
    Values mean;
    Values rise;

    /// From -1 at its start to 1 at its end.
    [[nodiscard]] Values at(double place) const {
        Values values;  // NOLINT(*-member-init)
        for (std::size_t species = 0; species < Count; ++species) {
            values[species] = mean[species] + place * rise[species];
        }
        return values;
    }

    void set_ends(const Values& first, const Values& last) {
        for (std::size_t species = 0; species < Count; ++species) {
            mean[species] = 0.5 * (first[species] + last[species]);
            rise[species] = 0.5 * (last[species] - first[species]);
        }
    }

    void scale(double factor) {
        for (std::size_t species = 0; species < Count; ++species) {
            mean[species] *= factor;
            rise[species] *= factor;
        }
    }

    /// Removes a part that is shorter than the whole, and returns it.
    [[nodiscard]] Stretch cut_front(double part) {
        const double share = part / length;
        Stretch front;  // NOLINT(*-member-init)
        front.length = part;
        length -= part;
        for (std::size_t species = 0; species < Count; ++species) {
            front.rise[species] = share * rise[species];
            rise[species] -= front.rise[species];
            front.mean[species] = mean[species] - rise[species];
            mean[species] += front.rise[species];
        }
        return front;
    }
};

template <std::size_t Count>
void add_scaled(Concentrations<Count>& sum, double factor, const Concentrations<Count>& term) {
    for (std::size_t species = 0; species < Count; ++species) {
        sum[species] += factor * term[species];
    }
}

template <std::size_t Count>
[[nodiscard]] Concentrations<Count> integral_of(std::span<const Stretch<Count>> stretches) {
    Concentrations<Count> sum{};
    for (const Stretch<Count>& stretch : stretches) {
        add_scaled(sum, stretch.length, stretch.mean);
    }
    return sum;
}

/// By halves, which a compiler can do in vectors.
template <std::size_t Count>
[[nodiscard]] double largest_of(const Concentrations<Count>& values) {
    if constexpr (Count == 1) {
        return values[0];
    } else {
        Concentrations<(Count + 1) / 2> larger;  // NOLINT(*-member-init)
        for (std::size_t at = 0; at < larger.size(); ++at) {
            larger[at] = std::max(values[at], values[at + Count / 2]);
        }
        return largest_of(larger);
    }
}

/// Joins `next` to `last` if one straight line will do for both: if it misses no concentration by
/// more than its tolerance, or if the miss times the length is within `blur` times their range,
/// which moves a front by about that length. Below the length `least`, any line will do.
///
/// The line keeps the mass and its centre, as far as it can without leaving that range.
template <std::size_t Count>
[[nodiscard]] bool try_to_join(Stretch<Count>& last, const Stretch<Count>& next,
                               const Concentrations<Count>& per_tolerance, double blur,
                               double least) {
    const double length = last.length + next.length;
    const double late = next.length / length;
    const double early = 1.0 - late;
    Stretch<Count> joined;         // NOLINT(*-member-init)
    Concentrations<Count> misses;  // NOLINT(*-member-init)
    Concentrations<Count> ranges;  // NOLINT(*-member-init)
    for (std::size_t at = 0; at < Count; ++at) {
        const double step = next.mean[at] - last.mean[at];
        const double one = last.rise[at];
        const double other = next.rise[at];
        const double shift = late * step;
        const double low = std::min(-std::abs(one), step - std::abs(other));
        const double high = std::max(std::abs(one), step + std::abs(other));
        const double room = std::min(shift - low, high - shift);
        const double rise = std::max(
            std::min(early * early * one + late * late * other + 3.0 * early * shift, room), -room);
        joined.mean[at] = last.mean[at] + shift;
        joined.rise[at] = rise;
        misses[at] =
            per_tolerance[at] *
            std::max(std::abs(shift - late * rise) + std::abs(one - early * rise),
                     std::abs(step - shift - early * rise) + std::abs(other - late * rise));
        ranges[at] = per_tolerance[at] * (high - low);
    }
    if (const double miss = largest_of(misses);
        miss > 1.0 && length > least && miss * length > blur * largest_of(ranges)) {
        return false;
    }
    joined.length = length;
    last = joined;
    return true;
}

/// Mixes two flows that last equally long, of which the second is this share.
template <std::size_t Count>
void mix_flows(std::span<Stretch<Count>> one, std::span<Stretch<Count>> other, double share,
               std::vector<Stretch<Count>>& mixed) {
    constexpr double round_off = 1e-13;
    mixed.clear();
    auto first = one.begin();
    auto second = other.begin();
    while (first != one.end() && second != other.end()) {
        const double length = std::min(first->length, second->length);
        const auto take = [length](auto& from) {
            return from->length > length * (1.0 + round_off) ? from->cut_front(length) : *from++;
        };
        Stretch<Count>& sum = mixed.emplace_back(take(first));
        const Stretch<Count> added = take(second);
        sum.length = length;
        for (std::size_t at = 0; at < Count; ++at) {
            sum.mean[at] += share * (added.mean[at] - sum.mean[at]);
            sum.rise[at] += share * (added.rise[at] - sum.rise[at]);
        }
    }
}

}  // namespace headrace::detail
