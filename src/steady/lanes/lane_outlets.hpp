#pragma once

#include <optional>

#include "steady/lanes/lane_kernels.hpp"

namespace headrace::detail {

/// The pressure-dependent outflows of the lanes: demands by Wagner's law, and emitters.
///
/// A junction that is well above its required pressure at the start has a fixed demand, on the bet
/// that it stays above it. The others have an outlet, and stay in the skeleton's core.
class LaneOutlets {
public:
    /// False if the network has outflows of other kinds, or with an exponent other than one half.
    [[nodiscard]] static bool can_follow(const Model& model);

    /// The state is solved. With `everywhere`, every junction stays in the core and no bet is made.
    LaneOutlets(const Network& network, const State& start, bool everywhere);

    /// A copy of the network, whose skeleton keeps the junctions that it must.
    [[nodiscard]] Network pinned(Network network) const;
    /// Gives the plan its outlets.
    void add_to(LanePlan& plan, const StateData& start);

    [[nodiscard]] std::span<const LanePlan::Outlet> own_emitters(const LanePlan& plan) const {
        return std::span{plan.outlets}.first(own_count_).subspan(driven_.size());
    }

    /// Only if every junction is in the core. Returns false if the lanes cannot take the edit.
    [[nodiscard]] bool set_emitter(std::size_t lane, const SetEmitter& edit);
    void reset_emitters(std::size_t lane) { edits_[lane].clear(); }

    /// Before start_lanes(): adds outlets for the edits, and gives each emitter its coefficient.
    void load(LanePlan& plan, LaneArrays& arrays) const;
    /// Gives a state that has a lane's heads its outflows. Returns false if they break a bet.
    [[nodiscard]] bool take(std::size_t lane, const LanePlan& plan, const LaneArrays& arrays,
                            StateData& state) const;

private:
    struct Bet {
        Index node;
        double least_head;  // m
    };

    [[nodiscard]] LanePlan::Outlet emitter_at(Index node, const LanePlan& plan) const;

    Network network_;
    std::vector<Index> pinned_;
    std::vector<Index> driven_;  // those of them with an outlet for their demand
    std::vector<Bet> bets_;
    std::size_t own_count_ = 0;  // of the plan's outlets, before those of the edits
    ByLane<std::vector<SetEmitter>> edits_;
};

}  // namespace headrace::detail
