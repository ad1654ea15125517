#include "headrace/steady/detail/reduction/skeleton.hpp"

#include <algorithm>
#include <array>

#include "headrace/core/detail/aligned.hpp"
#include "headrace/network/detail/elements.hpp"

namespace headrace::detail {
namespace {

using Kind = Skeleton::Place::Kind;

/// Longer chains are cut, so that the rows of a slice are well filled.
constexpr Index most_members = 15;

/// Chains are sorted by length only among this many, so that neighbours stay close in memory.
constexpr std::size_t sorting_window = 2048;

std::vector<std::uint8_t> commanded_links(const Model& model) {
    std::vector<std::uint8_t> commanded(model.links.size());
    for (const Control& control : model.controls) {
        commanded[control.action.link.index] = 1;
    }
    for (const Rule& rule : model.rules) {
        for (const auto* actions : {&rule.then_actions, &rule.else_actions}) {
            for (const Action& action : *actions) {
                commanded[action.link.index] = 1;
            }
        }
    }
    return commanded;
}

class Pruning {
public:
    Pruning(const Model& model, const Topology& whole, std::span<const Index> kept,
            Skeleton& skeleton)
        : whole_(&whole), skeleton_(&skeleton), joints_(whole.elevation.size()) {
        for (const Index node : kept) {
            joints_[node].stays = true;
        }
        sort_links(model);
        strip_forest();
        trace_chains();
        number_nodes();
        lay_out_chains();
        add_single_links();
    }

    [[nodiscard]] Index core_node(Index node) const { return joints_[node].core_index; }

private:
    struct Joint {
        Index degree = 0;
        Index link_bits = 0;  // the exclusive or of its links: one of two gives the other
        Index core_index = no_index;
        bool stays = false;
        bool is_gone = false;
    };

    struct Chain {
        Index start, end, last_link;
        Index first_member, member_count;
    };

    [[nodiscard]] Skeleton::Place& place(Index link) const { return skeleton_->places[link]; }

    /// Whatever may switch stays, with its ends, and so do the links at a head that may be given.
    void sort_links(const Model& model) {
        std::vector<std::uint8_t> may_be_given = whole_->fixed_head;
        for (const Index link : whole_->pressure_valves) {
            const bool holds_end = valve_type(model.links[link]) == ValveType::prv;
            may_be_given[holds_end ? whole_->to[link] : whole_->from[link]] = 1;
        }
        const std::vector<std::uint8_t> commanded = commanded_links(model);
        for (Index link = 0; link < model.links.size(); ++link) {
            const auto* pipe = std::get_if<Pipe>(&model.links[link].element);
            const bool is_passive = pipe != nullptr
                                        ? !pipe->check_valve
                                        : valve_type(model.links[link]) == ValveType::tcv;
            const bool is_plain = is_passive && commanded[link] == 0;
            if (is_plain && model.links[link].mode == LinkMode::closed) {
                continue;
            }
            place(link).kind = Kind::core;
            const std::array ends{whole_->from[link], whole_->to[link]};
            const bool stays =
                !is_plain || may_be_given[ends[0]] != 0 || may_be_given[ends[1]] != 0;
            for (const Index node : ends) {
                Joint& joint = joints_[node];
                ++joint.degree;
                joint.link_bits ^= link;
                joint.stays = joint.stays || stays;
            }
        }
    }

    /// Generation by generation, so that consecutive forest pipes do not wait for each other; and
    /// window by window, so that they stay close in memory.
    void strip_forest() {
        std::vector<Index> leaves;
        const auto note_leaf = [&](Index node) {
            if (joints_[node].degree == 1 && !joints_[node].stays && !joints_[node].is_gone) {
                leaves.push_back(node);
            }
        };
        for (std::size_t first = 0; first < joints_.size(); first += 4 * sorting_window) {
            leaves.clear();
            for (std::size_t node = first;
                 node < std::min(first + 4 * sorting_window, joints_.size()); ++node) {
                note_leaf(to_index(node));
            }
            // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile
            for (std::size_t next = 0; next < leaves.size(); ++next) {
                // The last node of a tree that is joined to nothing has no link left.
                if (joints_[leaves[next]].degree > 0) {
                    note_leaf(strip(leaves[next]));
                }
            }
        }
    }

    /// Returns the parent.
    Index strip(Index node) {
        Joint& leaf = joints_[node];
        const Index parent = whole_->other_end(leaf.link_bits, node);
        leaf.is_gone = true;
        add_branch({node, parent, leaf.link_bits, to_index(skeleton_->branches.size())});
        --joints_[parent].degree;
        joints_[parent].link_bits ^= leaf.link_bits;
        return parent;
    }

    void add_branch(const Skeleton::Branch& branch) {
        skeleton_->branches.push_back(branch);
        place(branch.link) = {Kind::branch, branch.slot};
    }

    [[nodiscard]] bool is_passage(Index node) const {
        return joints_[node].degree == 2 && !joints_[node].stays && !joints_[node].is_gone;
    }

    /// A ring that is joined to nothing is never reached, and stays whole.
    void trace_chains() {
        for (Index link = 0; link < skeleton_->places.size(); ++link) {
            const Index from = whole_->from[link];
            const Index to = whole_->to[link];
            if (place(link).kind == Kind::core && place(link).index == no_index &&
                is_passage(from) != is_passage(to)) {
                follow(is_passage(from) ? to : from, link);
            }
        }
    }

    void follow(Index start, Index link) {
        Chain chain{start, start, link, to_index(members_.size()), 0};
        const auto finish = [&](Index end) {
            if (chain.member_count > 0) {
                chain.end = end;
                chain.last_link = link;
                place(link).index = 0;  // until the chains are sorted
                chains_.push_back(chain);
            }
        };
        Index near = start;
        Index far = whole_->other_end(link, near);
        while (is_passage(far)) {
            const Index onward = joints_[far].link_bits ^ link;
            const Index beyond = whole_->other_end(onward, far);
            if (chain.member_count == most_members || beyond == chain.start) {
                joints_[far].stays = true;
                finish(far);
                chain = {far, far, onward, to_index(members_.size()), 0};
            } else {
                joints_[far].is_gone = true;
                place(link).kind = Kind::branch;
                members_.push_back({far, near, link, no_index});
                ++chain.member_count;
            }
            link = onward;
            near = std::exchange(far, beyond);
        }
        finish(far);
    }

    void number_nodes() {
        for (Index node = 0; node < joints_.size(); ++node) {
            if (!joints_[node].is_gone) {
                joints_[node].core_index = to_index(skeleton_->nodes.size());
                skeleton_->nodes.push_back(node);
            }
        }
    }

    void add_core_link(Index link, Index from, Index to) {
        place(link) = {Kind::core, to_index(skeleton_->links.size())};
        skeleton_->links.push_back(link);
        skeleton_->core.from.push_back(core_node(from));
        skeleton_->core.to.push_back(core_node(to));
    }

    void add_slice(std::span<const Chain> slice) {
        const Index rows = std::ranges::max(slice, {}, &Chain::member_count).member_count;
        const Index first_slot = skeleton_->slice_starts.back();
        for (Index row = rows; row-- > 0;) {
            for (Index lane = 0; lane < slice.size(); ++lane) {
                if (row < slice[lane].member_count) {
                    Skeleton::Branch member = members_[slice[lane].first_member + row];
                    member.slot = first_slot + to_index(row * widest_vector) + lane;
                    add_branch(member);
                }
            }
        }
        skeleton_->slice_starts.push_back(first_slot + to_index(rows * widest_vector));
        for (const Chain& chain : slice) {
            add_core_link(chain.last_link, chain.start, chain.end);
            skeleton_->chain_direction.push_back(whole_->to[chain.last_link] == chain.end ? 1.0
                                                                                          : -1.0);
        }
    }

    void lay_out_chains() {
        Grouping<Chain> sorted;
        const std::size_t keys = (chains_.size() / sorting_window + 1) * most_members;
        sorted.fill(keys, [this](const auto& emit) {
            for (std::size_t index = 0; index < chains_.size(); ++index) {
                emit(to_index((index / sorting_window + 1) * most_members) -
                         chains_[index].member_count,
                     chains_[index]);
            }
        });
        skeleton_->slice_starts.push_back(to_index(padded_size(skeleton_->branches.size())));
        for (std::span<const Chain> rest = sorted.all(); !rest.empty();) {
            const std::size_t count = std::min(rest.size(), widest_vector);
            add_slice(rest.first(count));
            rest = rest.subspan(count);
        }
    }

    void add_single_links() {
        for (Index link = 0; link < skeleton_->places.size(); ++link) {
            if (place(link).kind == Kind::core && place(link).index == no_index) {
                add_core_link(link, whole_->from[link], whole_->to[link]);
            }
        }
    }

    const Topology* whole_;
    Skeleton* skeleton_;
    std::vector<Joint> joints_;  // by node
    std::vector<Chain> chains_;
    std::vector<Skeleton::Branch> members_;
};

}  // namespace

Skeleton::Skeleton(const Model& model, const Topology& whole, std::span<const Index> kept)
    : places(model.links.size()) {
    branches.reserve(model.nodes.size());
    const Pruning pruning{model, whole, kept, *this};
    branches.shrink_to_fit();

    const auto of_nodes = [this]<class Value>(const std::vector<Value>& values) {
        std::vector<Value> picked(nodes.size());
        std::ranges::transform(nodes, picked.begin(), [&](Index node) { return values[node]; });
        return picked;
    };
    core.elevation = of_nodes(whole.elevation);
    core.tank_of = of_nodes(whole.tank_of);
    core.fixed_head = of_nodes(whole.fixed_head);
    core.tanks = whole.tanks;
    for (TankInfo& tank : core.tanks) {
        tank.node = pruning.core_node(tank.node);
    }
    for (const Index node : whole.sources) {
        core.sources.push_back(pruning.core_node(node));
    }
    for (const Index node : whole.reservoirs) {
        core.reservoirs.push_back(pruning.core_node(node));
    }
    for (const Index link : whole.pressure_valves) {
        core.pressure_valves.push_back(places[link].index);
    }
    core.index_links();
}

Index Skeleton::chain_of(Index slot) const {
    const auto later = static_cast<std::size_t>(std::ranges::upper_bound(slice_starts, slot) -
                                                slice_starts.begin());
    return later == 0 ? no_index : to_index((later - 1) * widest_vector + slot % widest_vector);
}

}  // namespace headrace::detail
