#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "headrace/network/detail/state_data.hpp"
#include "headrace/network/detail/topology.hpp"
#include "headrace/quality/reactions.hpp"

namespace headrace::detail {

/// The flows of one hydraulic step, and an order of the nodes in which water only moves onwards.
///
/// Where water flows in a loop there is no such order, so the slowest links are cut. What leaves a
/// cut link is what it held at the start, and the step must be short enough for that to be true.
class FlowPlan {
public:
    struct Inlet {
        Index link, upstream;
        bool is_backward;  ///< against the link's direction
        bool is_cut;
    };

    /// In m³/s.
    struct NodeFlows {
        double through_links = 0.0;  ///< out of the node
        double supply = 0.0;         ///< into it, by a negative demand
        double drawn_in = 0.0;       ///< likewise, with what an emitter draws in
    };

    struct LocalFlows {
        double in = 0.0, out = 0.0;
    };

    explicit FlowPlan(const Network& network);

    /// After an edit of the link.
    void reload(const Model& model, Index link);
    /// Notes the flows that hold during the coming step.
    void hold(const Topology& topology, const StateData& solution);
    /// Finds the order for them.
    void sort(const Topology& topology);

    /// By link.
    std::vector<ReactionSite> sites;  ///< without the velocity
    std::vector<double> volumes;      ///< m³
    std::vector<double> per_area;     ///< 1/m²; zero for a link that is no pipe
    std::vector<double> flows;        ///< m³/s, their sizes

    std::vector<NodeFlows> nodes;
    std::vector<LocalFlows> local;  ///< in the order of Topology::local_stores

    std::vector<Index> order;  ///< of the nodes. Reservoirs come first, and wait for no inlet.
    Grouping<Inlet> inlets;    ///< by node
    std::vector<Inlet> cut;
    double shortest_cut = 0.0;  ///< s: the least travel time in a cut link

    [[nodiscard]] std::span<const Inlet> still_links() const {
        return inlets[to_index(nodes.size())];
    }

private:
    void release(Index link);
    void cut_slowest(std::vector<Index>& candidates);

    // By link. Still water flows from and to a node past the last.
    std::vector<Index> upstream_, downstream_;
    std::vector<std::uint8_t> is_cut_;
    Grouping<Index> outlets_;     // by node
    std::vector<Index> waiting_;  // by node: for how many inlets

    std::size_t ordered_ = 0;
    bool is_sorted_ = false;
};

}  // namespace headrace::detail
