#include "headrace/quality/detail/flow_plan.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>
#include <utility>

#include "network/wall_coefficient.hpp"

namespace headrace::detail {
namespace {

/// In m³/s. Less is the solver's round-off.
constexpr double least_moving_flow = 1e-11;

}  // namespace

FlowPlan::FlowPlan(const Network& network)
    : sites(network.link_count()),
      volumes(sites.size()),
      per_area(volumes),
      flows(volumes),
      nodes(network.node_count()),
      local(NetworkAccess::topology(network).local_stores.size()),
      upstream_(sites.size()),
      downstream_(upstream_) {
    for (Index link = 0; link < sites.size(); ++link) {
        reload(network.model(), link);
    }
}

void FlowPlan::reload(const Model& model, Index link) {
    const Link& element = model.links[link];
    sites[link] = {.link = LinkId{link}};
    if (const auto* pipe = std::get_if<Pipe>(&element.element)) {
        ReactionSite& site = sites[link];
        site.diameter = pipe->diameter;
        site.length = pipe->length;
        site.bulk_coefficient =
            element.bulk_coefficient.value_or(model.options.quality.kinetics.bulk_coefficient);
        site.wall_coefficient =
            element.wall_coefficient.value_or(wall_coefficient_of(model.options, *pipe));
        per_area[link] = 1.0 / circle_area(pipe->diameter);
        volumes[link] = circle_area(pipe->diameter) * pipe->length;
    }
}

void FlowPlan::hold(const Topology& topology, const StateData& solution) {
    for (std::size_t node = 0; node < nodes.size(); ++node) {
        const double supply = std::max(-solution.delivered[node], 0.0);
        nodes[node] = {0.0, supply, supply + std::max(-solution.emitter[node], 0.0)};
    }
    const Index nowhere = to_index(nodes.size());
    bool has_turned = false;
    for (std::size_t link = 0; link < flows.size(); ++link) {
        // Without branches, since the signs follow no pattern.
        const std::array ends{topology.to[link], topology.from[link], nowhere, nowhere};
        const std::size_t forward = solution.flow[link] > 0.0 ? 1 : 0;
        const std::size_t still = std::abs(solution.flow[link]) > least_moving_flow ? 0 : 2;
        has_turned |= upstream_[link] != ends[still + forward];
        upstream_[link] = ends[still + forward];
        downstream_[link] = ends[still + 1 - forward];
        flows[link] = still == 0 ? std::abs(solution.flow[link]) : 0.0;
        nodes[ends[forward]].through_links += flows[link];
    }
    is_sorted_ = is_sorted_ && !has_turned && cut.empty();
    for (std::size_t store = 0; store < local.size(); ++store) {
        const Index node = topology.local_stores[store];
        const double used = std::max(solution.delivered[node], 0.0);
        const double taken = used + solution.local_gain[node];
        local[store] = {std::max(taken, 0.0), used - std::min(taken, 0.0)};
    }
}

void FlowPlan::release(Index link) {
    const Index node = downstream_[link];
    order[ordered_] = node;
    ordered_ += --waiting_[node] == 0 ? 1 : 0;
}

/// Some of those that it cuts are in no loop, which does no harm. By taking the slowest first, it
/// leaves the step as long as any choice could.
void FlowPlan::cut_slowest(std::vector<Index>& candidates) {
    // In m³. Lending a link this much water is better than short steps for a loop of round-off.
    constexpr double least_volume = 1e-3;
    const auto travel_time = [this](Index link) {
        return std::fmax(volumes[link], least_volume) / flows[link];
    };
    const auto waits = [this](Index node) {
        return waiting_[node] > 0 && waiting_[node] <= flows.size();
    };
    const auto is_open = [&](Index link) {
        return waits(upstream_[link]) && waits(downstream_[link]);
    };
    if (candidates.empty()) {
        std::ranges::copy_if(std::views::iota(Index{0}, to_index(flows.size())),
                             std::back_inserter(candidates), is_open);
        std::ranges::sort(candidates, {}, travel_time);
    }
    for (const std::size_t before = ordered_; ordered_ == before; candidates.pop_back()) {
        if (const Index link = candidates.back(); is_open(link)) {
            is_cut_[link] = 1;
            shortest_cut = travel_time(link);
            release(link);
        }
    }
}

/// By Kahn's (1962) method.
void FlowPlan::sort(const Topology& topology) {
    if (std::exchange(is_sorted_, true)) {
        return;
    }
    const std::size_t count = nodes.size();
    outlets_.fill(count + 1, [this](const auto& emit) {
        for (Index link = 0; link < upstream_.size(); ++link) {
            emit(upstream_[link], link);
        }
    });
    waiting_.assign(count + 1, 0);
    for (const Index node : downstream_) {
        ++waiting_[node];
    }
    is_cut_.assign(flows.size(), 0);
    order.assign(topology.reservoirs.begin(), topology.reservoirs.end());
    ordered_ = order.size();
    order.resize(count + 1);
    waiting_.back() = no_index;  // which never counts down to zero
    for (const Index node : topology.reservoirs) {
        waiting_[node] = no_index;
    }
    for (Index node = 0; node < count; ++node) {
        order[ordered_] = node;
        ordered_ += waiting_[node] == 0 ? 1 : 0;
    }
    std::vector<Index> candidates;
    for (std::size_t next = 0; next < count; ++next) {
        if (next == ordered_) {
            cut_slowest(candidates);
        }
        for (const Index link : outlets_[order[next]]) {
            if (is_cut_[link] == 0) {
                release(link);
            }
        }
    }
    order.pop_back();
    inlets.fill(count + 1, [&](const auto& emit) {
        for (Index link = 0; link < upstream_.size(); ++link) {
            emit(downstream_[link],
                 Inlet{link, upstream_[link], upstream_[link] != topology.from[link],
                       is_cut_[link] != 0});
        }
    });
    cut.clear();
    std::ranges::copy_if(inlets.all(), std::back_inserter(cut), &Inlet::is_cut);
}

}  // namespace headrace::detail
