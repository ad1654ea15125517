#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "headrace/network/detail/topology.hpp"

namespace headrace::detail {

/// A network without its trees and chains of plain pipes, which is about a third of its nodes.
/// A throttle control valve counts as a pipe.
///
/// With fixed demands, a pipe in a dead-end tree (the forest) carries the demand beyond it. A chain
/// of pipes in series becomes one link of the core, whose flow is that of the chain's last pipe;
/// each of the others (its members) carries that flow plus the demand between. So every node that
/// is left out hangs from a parent by one pipe, and follows from the core's solution.
///
/// No value that an edit can change matters.
struct Skeleton {
    /// The nodes in `kept` stay in the core.
    Skeleton(const Model& model, const Topology& whole, std::span<const Index> kept = {});

    /// A node that is left out, and the pipe from its parent, by their indices in the model.
    struct Branch {
        Index node, parent, link;
        Index slot;  ///< in the arrays of the branches' pipes
    };

    /// What has become of a link of the model.
    struct Place {
        enum class Kind : std::uint8_t {
            core,
            branch,
            dormant,  ///< a closed pipe that no control or rule acts on
        };

        Kind kind = Kind::dormant;
        Index index = no_index;  ///< a link of the core, or a slot
    };

    Topology core;             ///< the graph and the sources only
    std::vector<Index> nodes;  ///< the model's index of each node of the core, rising
    /// Likewise. The chains come first, and then the single links in the model's order.
    std::vector<Index> links;
    std::vector<double> chain_direction;  ///< by chain: -1 if its last pipe points against it, or 1
    std::vector<Branch> branches;         ///< each comes before its parent's
    /// The forest pipes have the first slots. Then each slice of `widest_vector` chains has a row
    /// of slots for each member of its longest. This lists where the slices start, and where the
    /// last ends.
    std::vector<Index> slice_starts;
    std::vector<Place> places;  ///< by link of the model

    /// The chain that a slot belongs to; no_index for a tree's.
    [[nodiscard]] Index chain_of(Index slot) const;
};

}  // namespace headrace::detail
