#pragma once

#include <optional>
#include <span>
#include <vector>

#include "headrace/network/detail/state_data.hpp"
#include "headrace/network/detail/topology.hpp"

namespace headrace::detail {

/// What shutting one link of a solved network cuts off from the sources.
class Bridges {
public:
    /// `is_special` marks, by node, where more than plain pipes and demands meet.
    Bridges(const Topology& graph, std::span<const Regime> regimes,
            std::span<const std::uint8_t> is_special);

    /// The nodes, which are none if the edge is in a loop. Nothing if one is special.
    [[nodiscard]] std::optional<std::span<const Index>> beyond(Index edge) const;

private:
    struct Range {
        Index first = 0, end = 0;
    };

    std::vector<Index> order_;           // of a depth-first search, so that each subtree is a range
    std::vector<Index> special_before_;  // by place in that order
    std::vector<Range> ranges_;          // by edge
};

}  // namespace headrace::detail
