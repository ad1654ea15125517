#pragma once

#include <optional>
#include <vector>

#include "headrace/steady/detail/reduction/reduced_solver.hpp"
#include "linear/schedule.hpp"

namespace headrace::detail {

/// The equations of a skeleton with every regime fixed, as flat lists for the lane kernels.
///
/// `link` and `node` are indices in the model; `edge`, `from` and `to` are indices in the core.
struct LanePlan {
    /// A pipe outside the core, and the node that hangs from it.
    struct Branch {
        Index node, parent, link;
        Index chain;       ///< an edge; no_index in a tree
        double direction;  ///< 1 if the pipe points at the node, or -1
    };

    struct Member {
        Index node, link;
        double demand;  ///< m³/s beyond it in the chain, at the start
        double share;   ///< of the chain's slope there
    };

    /// An edge that follows its law.
    struct Conductor {
        Index edge, link, from, to;
        Index cell;  ///< of the matrix, which gets its conductance
        Index member_count;
        double pipe_count;  ///< one more
    };

    /// A valve that holds the head of a node.
    struct Holder {
        Index edge, held, free;
        Index upstream;    ///< the holder of the free node, or no_index
        double direction;  ///< 1 if it points at the held node, or -1
    };

    /// A conductor between a held node and one whose head is unknown.
    struct Contact {
        Index holder, edge, other;
    };

    /// An outflow of scale · √x, with x = (head - datum) · per_range from 0 on, and for a demand up
    /// to 1. The scale is the lane's demand, or its emitter's coefficient.
    struct Outlet {
        Index node = 0;
        Index place = 0;  ///< in the core
        double datum = 0.0;
        double per_range = 1.0;
        bool is_demand = false;
        double start_share = 0.0;  ///< of the scale
    };

    /// An emitter that a scenario adds, at any junction. Its flow is carried as a demand there.
    struct Tap {
        Index node = 0;
        Index near = 0, far = 0;  ///< the ends of its chain; or twice the core's node it hangs from
        Index chain = no_index;
        double datum = 0.0;       ///< m
        double start_root = 0.0;  ///< of its pressure
    };

    const Skeleton* skeleton = nullptr;
    const Iterate* start = nullptr;
    PipeCoefficients pipes;        ///< by link
    std::vector<Branch> branches;  ///< each comes before its parent's
    std::vector<Index> branch_of;  ///< by node; no_index in the core
    std::vector<Conductor> plain;  ///< pipes, chains and plain valves
    std::vector<Member> members;   ///< in the order of `plain`

    std::vector<Conductor> with_laws;
    std::vector<Index> throttled;  ///< the edges that hold a head or a flow
    std::vector<Index> given;      ///< the core's nodes whose heads are not unknowns
    std::vector<Holder> holders;
    std::vector<Contact> contacts;
    std::vector<Outlet> outlets;  ///< the demands first
    std::vector<Tap> taps;        ///< by rising node, so that no lane's sums depend on another's
    std::vector<Index> cells;     ///< by edge, as for a conductor; no_index if it does not conduct
    Schedule schedule;

    /// Null for a node of the core.
    [[nodiscard]] const Branch* branch_at(Index node) const {
        return branch_of[node] != no_index ? &branches[branch_of[node]] : nullptr;
    }
    /// Of a node of the core.
    [[nodiscard]] Index place_of(Index node) const;

    /// The couplings, then the grounds.
    [[nodiscard]] std::size_t cell_count() const {
        return schedule.neighbours.size() + schedule.nodes.size();
    }
};

/// For the solver's last solution, whose cut-off nodes the kernels leave with meaningless values.
/// The solver must outlive the plan and stay as it is. Empty if the mesh is too dense to schedule.
[[nodiscard]] std::optional<LanePlan> plan_lanes(const Network& network,
                                                 const ReducedSolver<Policies<>>& solver);

}  // namespace headrace::detail
