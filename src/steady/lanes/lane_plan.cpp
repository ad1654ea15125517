#include "steady/lanes/lane_plan.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace headrace::detail {
namespace {

void add_branches(const Network& network, LanePlan& plan) {
    plan.branch_of.assign(network.node_count(), no_index);
    for (const Skeleton::Branch& branch : plan.skeleton->branches) {
        plan.branch_of[branch.node] = to_index(plan.branches.size());
        const Link& link = network.model().links[branch.link];
        plan.branches.push_back({branch.node, branch.parent, branch.link,
                                 plan.skeleton->chain_of(branch.slot),
                                 link.to.index == branch.node ? 1.0 : -1.0});
        plan.pipes.copy(branch.link, plan.start->links.branches.pipes, branch.slot);
    }
}

Grouping<LanePlan::Member> members_by_edge(const Model& model, const LanePlan& plan) {
    const Skeleton& skeleton = *plan.skeleton;
    const LinkArrays& start = plan.start->links;
    const auto slope = [&](Index link, double flow) {
        flow = std::max(std::abs(flow), 1e-3 * plan.pipes.first_flow[link]);
        const auto* pipe = std::get_if<Pipe>(&model.links[link].element);
        return (pipe != nullptr ? pipe_loss(model.options, *pipe, flow)
                                : valve_loss(flow, plan.pipes.minor[link]))
            .slope;
    };
    std::vector<double> total(skeleton.chain_direction.size());
    for (std::size_t chain = 0; chain < total.size(); ++chain) {
        total[chain] = slope(skeleton.links[chain], start.flow[chain]);
    }
    std::vector<std::pair<Index, LanePlan::Member>> found;
    for (const Skeleton::Branch& branch : skeleton.branches) {
        if (const Index chain = skeleton.chain_of(branch.slot);
            chain != no_index && start.conducts[chain] != 0.0) {
            const double own = slope(branch.link, start.branches.flow[branch.slot]);
            total[chain] += own;
            found.push_back(
                {chain, {branch.node, branch.link, start.branches.demand[branch.slot], own}});
        }
    }
    Grouping<LanePlan::Member> members;
    members.fill(skeleton.links.size(), [&](const auto& emit) {
        for (auto [chain, member] : found) {
            member.share /= total[chain];
            emit(chain, member);
        }
    });
    return members;
}

/// Returns each node's holder.
std::vector<Index> add_holders(std::span<const ControlDevice> devices, LanePlan& plan) {
    std::vector<Index> holder_at(plan.skeleton->nodes.size(), no_index);
    std::ranges::copy(plan.skeleton->core.sources, std::back_inserter(plan.given));
    for (const ControlDevice& device : devices) {
        const Regime regime = plan.start->regime[device.link];
        if (regime == Regime::holds_head || regime == Regime::holds_flow) {
            plan.throttled.push_back(device.link);
        }
        if (regime == Regime::holds_head) {
            holder_at[device.held_node()] = to_index(plan.holders.size());
            plan.holders.push_back({device.link, device.held_node(), device.free_node(), no_index,
                                    device.held_node() == device.to ? 1.0 : -1.0});
            plan.given.push_back(device.held_node());
        }
    }
    for (LanePlan::Holder& holder : plan.holders) {
        holder.upstream = holder_at[holder.free];
    }
    return holder_at;
}

/// Lays out the matrix, and returns each conducting edge's cell; nothing if it is too dense.
std::optional<std::vector<Index>> lay_out_matrix(const std::vector<Index>& holder_at,
                                                 LanePlan& plan) {
    const Topology& core = plan.skeleton->core;
    const auto is_given = [&](Index node) {
        return core.fixed_head[node] != 0 || holder_at[node] != no_index;
    };
    std::vector<Index> from;
    std::vector<Index> to;
    std::vector<Index> ports;
    for (Index edge = 0; edge < core.from.size(); ++edge) {
        if (plan.start->links.conducts[edge] == 0.0) {
            continue;
        }
        if (!is_given(core.from[edge]) && !is_given(core.to[edge])) {
            from.push_back(core.from[edge]);
            to.push_back(core.to[edge]);
        }
        for (const Index end : {core.from[edge], core.to[edge]}) {
            if (const Index other = core.other_end(edge, end);
                holder_at[end] != no_index && !is_given(other)) {
                plan.contacts.push_back({holder_at[end], edge, other});
                ports.push_back(other);
            }
        }
    }
    std::ranges::transform(plan.holders, std::back_inserter(ports), &LanePlan::Holder::free);
    std::optional<Schedule> schedule = make_schedule({holder_at.size(), from, to}, ports);
    if (!schedule) {
        return std::nullopt;
    }
    plan.schedule = std::move(*schedule);
    std::vector<Index> cells(core.from.size(), no_index);
    auto entry = plan.schedule.entry_of_edge.begin();
    const Index first_ground = to_index(plan.schedule.neighbours.size());
    for (Index edge = 0; edge < cells.size(); ++edge) {
        if (plan.start->links.conducts[edge] != 0.0) {
            // The ground of a given node does not matter.
            const bool from_given = is_given(core.from[edge]);
            const Index grounded = from_given ? core.to[edge] : core.from[edge];
            cells[edge] =
                from_given || is_given(core.to[edge]) ? first_ground + grounded : *entry++;
        }
    }
    return cells;
}

}  // namespace

Index LanePlan::place_of(Index node) const {
    const std::vector<Index>& nodes = skeleton->nodes;
    return to_index(
        static_cast<std::size_t>(std::ranges::lower_bound(nodes, node) - nodes.begin()));
}

std::optional<LanePlan> plan_lanes(const Network& network,
                                   const ReducedSolver<Policies<>>& solver) {
    const Skeleton& skeleton = solver.skeleton();
    const LinkLaws& laws = solver.core().laws();
    LanePlan plan;
    plan.skeleton = &skeleton;
    plan.start = &solver.core().iterate();
    plan.pipes = {network.model().options, network.link_count(), 0.0};
    plan.given.assign(solver.core().cut_off_nodes().begin(), solver.core().cut_off_nodes().end());
    auto cells = lay_out_matrix(add_holders(solver.core().devices(), plan), plan);
    if (!cells) {
        return std::nullopt;
    }
    plan.cells = std::move(*cells);
    add_branches(network, plan);
    for (Index edge = 0; edge < skeleton.links.size(); ++edge) {
        plan.pipes.copy(skeleton.links[edge], laws.pipes(), edge);
    }
    const Grouping<LanePlan::Member> members = members_by_edge(network.model(), plan);
    plan.members.assign(members.all().begin(), members.all().end());
    for (Index edge = 0; edge < skeleton.links.size(); ++edge) {
        if (plan.cells[edge] != no_index) {
            (laws.has_law(edge) ? plan.with_laws : plan.plain)
                .push_back({edge, skeleton.links[edge], skeleton.core.from[edge],
                            skeleton.core.to[edge], plan.cells[edge],
                            to_index(members[edge].size()),
                            1.0 + static_cast<double>(members[edge].size())});
        }
    }
    return plan;
}

}  // namespace headrace::detail
